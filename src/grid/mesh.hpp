#pragma once

#include <array>
#include <vector>

namespace slipface {

/// To the right, down the picture and up. On a map, the first two count from its top-left corner.
using Point = std::array<double, 3>;

struct Mesh {
  std::vector<Point> vertices;
  std::vector<std::array<int, 3>> triangles;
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
