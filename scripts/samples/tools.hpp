// What the makers of samples share. Meshes here have Y up, as in their files.
#pragma once

#include <fmt/core.h>
#include <cmath>

#include "base/atomic_file.hpp"
#include "base/hash.hpp"
#include "grid/mesh.hpp"
#include "grid/noise.hpp"
#include "io/raster/image.hpp"

namespace slipface {

/// A 16-bit PNG in which white is `white`.
template <typename Function>
void save(Path const& path, Size size, double white, Function value_at) {
  Field<float> const field =
      generate(size, [&](int x, int y) { return static_cast<float>(value_at(x + 0.5, y + 0.5)); });
  write_image(path, Image::of(field, {0, white}), {.format = ImageFormat::png16});
}

inline void save(Path const& path, Mesh const& mesh, int digits = 3) {
  std::string text;
  for (auto const& [x, y, z] : mesh.vertices)
    text += fmt::format("v {1:.{0}f} {2:.{0}f} {3:.{0}f}\n", digits, x, y, z);
  for (auto const& [a, b, c] : mesh.triangles) text += fmt::format("f {} {} {}\n", a + 1, b + 1, c + 1);
  write_file(path, text);
}

/// 0 up to `from`, 1 beyond `to`, and smooth between.
inline double ramp(double value, double from, double to) {
  double const share = std::clamp((value - from) / (to - from), 0.0, 1.0);
  return share * share * (3 - 2 * share);
}

inline double ripples(double x, double y) {
  return std::sin(x * 0.75 + y * 0.2 + 4 * smooth_noise(x / 30, y / 22, 11)) *
         (0.6 + 0.4 * smooth_noise(x / 40, y / 40, 12));
}

/// Joins rings of equally many points into a tube.
inline void add_tube(Mesh& mesh, std::vector<std::vector<Point>> const& rings) {
  auto const count = static_cast<int>(rings.front().size());
  for (auto const& ring : rings) {
    auto const first = static_cast<int>(mesh.vertices.size());
    mesh.vertices.insert(mesh.vertices.end(), ring.begin(), ring.end());
    for (int i = 0; i < count && &ring != rings.data(); ++i) {
      int const next = (i + 1) % count;
      mesh.triangles.push_back({first + i, first + next, first - count + i});
      mesh.triangles.push_back({first + next, first - count + next, first - count + i});
    }
  }
}

/// The samples in which something touches the sand under `avalanche`.
void make_contact_samples(Path const& folder);

}  // namespace slipface
