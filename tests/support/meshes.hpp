// Closed meshes for tests, in the map's axes.
#pragma once

#include <cmath>

#include "grid/geometry.hpp"
#include "grid/mesh.hpp"

namespace slipface::test {

/// Adds the surface that a closed outline sweeps about an upright axis through `centre`. Each point of the
/// outline is a radius and a height.
inline void add_turned(Mesh& mesh, Point const& centre, std::vector<std::array<double, 2>> const& outline,
                       int sides = 48) {
  auto const first = static_cast<int>(mesh.vertices.size());
  auto const count = static_cast<int>(outline.size());
  for (int side = 0; side < sides; ++side) {
    double const angle = radians(360.0 * side / sides);
    for (int i = 0; i < count; ++i) {
      auto const [radius, height] = outline[i];
      mesh.vertices.push_back(
          {centre[0] + radius * std::cos(angle), centre[1] + radius * std::sin(angle), centre[2] + height});
      auto const at = [&](int turn, int along) {
        return first + (side + turn) % sides * count + (i + along) % count;
      };
      mesh.triangles.insert(mesh.triangles.end(),
                            {{at(0, 0), at(1, 0), at(1, 1)}, {at(0, 0), at(1, 1), at(0, 1)}});
    }
  }
}

inline Mesh sphere(Point const& centre, double radius, int rings = 24) {
  std::vector<std::array<double, 2>> outline;
  for (int i = 0; i <= rings; ++i)
    outline.push_back(
        {radius * std::sin(radians(180.0 * i / rings)), -radius * std::cos(radians(180.0 * i / rings))});
  Mesh mesh;
  add_turned(mesh, centre, outline, 2 * rings);
  return mesh;
}

}  // namespace slipface::test
