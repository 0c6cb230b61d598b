#pragma once

#include <array>
#include <vector>

namespace slipface {

/// X is to the right, Y is up and Z runs down the picture. On a map, X and Z count from its top-left corner.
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

}  // namespace slipface
