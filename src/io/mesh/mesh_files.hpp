#pragma once

#include <array>
#include <vector>

#include "base/files.hpp"
#include "grid/mesh.hpp"

namespace slipface {

[[nodiscard]] inline bool is_mesh(Path const& path) { return ending_of(path) == ".obj"; }

/// By its ending, refuses a file of a mesh format that is not read.
void refuse_other_meshes(Path const& path);

/// A Wavefront OBJ file with at least one face. Materials are ignored.
/// A frame of a sequence `may_be_empty`, with no object in it.
[[nodiscard]] Mesh read_obj(Path const& path, bool may_be_empty = false);
/// `path` names the bytes in messages.
[[nodiscard]] Mesh parse_obj(std::string bytes, Path const& path, bool may_be_empty = false);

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

/// These write a binary PLY point cloud.
void write_ply(Path const& path, std::vector<Grain> const& grains);
void write_ply(Path const& path, std::vector<Particle> const& particles);

}  // namespace slipface
