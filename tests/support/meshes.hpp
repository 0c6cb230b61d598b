// Closed meshes for tests, in the map's axes.
#pragma once

#include <fmt/core.h>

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

/// Adds a box along the axes.
inline Mesh with_box(Point const& low, Point const& high, Mesh mesh = {}) {
  auto const first = static_cast<int>(mesh.vertices.size());
  for (int corner = 0; corner < 8; ++corner)
    mesh.vertices.push_back({(corner % 2 == 0 ? low : high)[0], (corner / 2 % 2 == 0 ? low : high)[1],
                             (corner < 4 ? low : high)[2]});
  for (auto const [a, b, c, d] :
       {std::array{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}})
    mesh.triangles.insert(mesh.triangles.end(),
                          {{first + a, first + b, first + c}, {first + a, first + c, first + d}});
  return mesh;
}

/// Between two radii, and from `low` to `high`. The inner radius may be 0.
inline Mesh ring(double inner, double outer, double low, double high) {
  Mesh mesh;
  add_turned(mesh, {}, {{inner, low}, {outer, low}, {outer, high}, {inner, high}});
  return mesh;
}

/// A wheel that can roll to the right, about the origin.
inline Mesh wheel(double radius, double width) {
  Mesh mesh = ring(0, radius, -width / 2, width / 2);
  for (Point& at : mesh.vertices) std::swap(at[1], at[2]);
  return mesh;
}

/// Raises the right end by so many degrees about the origin, and then moves it.
inline Mesh placed(Mesh mesh, Point const& move, double pitch = 0) {
  double const cosine = std::cos(radians(pitch));
  double const sine = std::sin(radians(pitch));
  for (Point& at : mesh.vertices)
    at = {at[0] * cosine - at[2] * sine + move[0], at[1] + move[1], at[0] * sine + at[2] * cosine + move[2]};
  return mesh;
}

/// As a file has it, with Y up.
inline std::string obj_of(Mesh const& mesh) {
  std::string text;
  for (auto const& [x, y, z] : mesh.vertices) text += fmt::format("v {} {} {}\n", x, z, y);
  for (auto const& [a, b, c] : mesh.triangles) text += fmt::format("f {} {} {}\n", a + 1, b + 1, c + 1);
  return text;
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
