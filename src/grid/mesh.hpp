#pragma once

#include <array>
#include <vector>

namespace slipface {

/// X is to the right, Y is up and Z runs down the picture. On a map, X and Z count from its top-left corner.
using Point = std::array<double, 3>;

struct Mesh {
  std::vector<Point> vertices;
  std::vector<std::array<int, 3>> triangles;
};

}  // namespace slipface
