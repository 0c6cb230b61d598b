#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace slipface {

/// To the right, down the picture and up. On a map, the first two count from its top-left corner.
using Point = std::array<double, 3>;

[[nodiscard]] inline Point offset_of(Point const& point, Point const& from) {
  return {point[0] - from[0], point[1] - from[1], point[2] - from[2]};
}
[[nodiscard]] inline Point sum_of(Point const& a, Point const& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
[[nodiscard]] inline Point scaled(Point const& way, double by) {
  return {way[0] * by, way[1] * by, way[2] * by};
}
[[nodiscard]] inline double dot(Point const& a, Point const& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
[[nodiscard]] inline Point cross(Point const& a, Point const& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
[[nodiscard]] inline double squared_length(Point const& way) { return dot(way, way); }
[[nodiscard]] inline double length_of(Point const& way) { return std::sqrt(squared_length(way)); }
[[nodiscard]] inline Point between(Point const& from, Point const& to, double share) {
  return {from[0] + (to[0] - from[0]) * share, from[1] + (to[1] - from[1]) * share,
          from[2] + (to[2] - from[2]) * share};
}

/// The least box along the axes that holds some points.
struct Box {
  Point low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void add(Point const& point) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], point[axis]);
      high[axis] = std::max(high[axis], point[axis]);
    }
  }
  [[nodiscard]] Point middle() const { return between(low, high, 0.5); }
  [[nodiscard]] Point extent() const { return offset_of(high, low); }
  [[nodiscard]] Box united(Box with) const {
    with.add(low);
    with.add(high);
    return with;
  }
  [[nodiscard]] Box grown(double by) const {
    return {offset_of(low, {by, by, by}), offset_of(high, {-by, -by, -by})};
  }
};

/// A triangle, by the numbers of its vertices.
using Corners = std::array<int, 3>;

struct Mesh {
  std::vector<Point> vertices;
  std::vector<Corners> triangles;
  /// The corners of each polygon that they were cut from, and then -1. Empty if they are the faces
  /// themselves.
  std::vector<int> polygons;

  /// Whether its vertices are those of `other`, moved. The same polygons may be cut differently as they bend.
  [[nodiscard]] bool has_faces_of(Mesh const& other) const {
    return vertices.size() == other.vertices.size() && polygons == other.polygons &&
           (!polygons.empty() || triangles == other.triangles);
  }
};

/// Mesh files and the C API have Y up and Z down the picture. This turns such a mesh into ours, or ours into
/// one.
[[nodiscard]] inline Mesh with_y_and_z_swapped(Mesh mesh) {
  for (Point& vertex : mesh.vertices) std::swap(vertex[1], vertex[2]);
  return mesh;
}

}  // namespace slipface
