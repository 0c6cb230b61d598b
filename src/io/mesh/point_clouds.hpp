#pragma once

#include <array>
#include <vector>

#include "base/files.hpp"
#include "grid/color.hpp"

namespace slipface {

struct Particle {
  std::array<float, 3> position;
  std::array<float, 3> velocity;
  std::int32_t id;
};

/// A parcel in flight, or a point that rides on the sliding surface.
struct Grain : Particle {
  float radius;
  /// In seconds.
  float age;
  /// 1 or 0.
  float flying;
};

/// These write a binary PLY point cloud. With `colors`, there is one for each grain.
void write_ply(Path const& path, std::vector<Grain> const& grains, std::vector<Rgb> const* colors = nullptr);
void write_ply(Path const& path, std::vector<Particle> const& particles);

}  // namespace slipface
