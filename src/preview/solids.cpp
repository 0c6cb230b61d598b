#include "preview/solids.hpp"

#include <cmath>

namespace slipface {

void add_facets(Mesh const& mesh, std::vector<Facet>& facets) {
  for (auto const& corners : mesh.triangles) {
    facets.push_back({mesh.vertices[corners[0]], mesh.vertices[corners[1]], mesh.vertices[corners[2]]});
  }
}

void add_facets(Field<float> const& undersides, Field<float> const& ground, CellSize cell,
                std::vector<Facet>& facets) {
  constexpr int most_blocks = 640;
  int const stride = divide_up(std::max({undersides.width(), undersides.height(), 1}), most_blocks);
  double top = -HUGE_VAL;
  for (std::size_t i = 0; i < undersides.cells(); ++i) {
    if (!std::isnan(undersides[i])) top = std::fmax(top, ground[i]);
  }
  double const thickness = 0.02 * longer_side(ground.size(), cell);
  auto const add_quad = [&](Point const& a, Point const& b, Point const& c, Point const& d) {
    facets.insert(facets.end(), {{a, b, c}, {a, c, d}});
  };
  for (int y = 0; y < undersides.height(); y += stride) {
    for (int x = 0; x < undersides.width(); x += stride) {
      double const low = undersides(x, y);
      if (!std::isfinite(low)) continue;
      double const high = std::max(low, top) + thickness;
      auto const [left, right, back, front] =
          std::array{x * cell.x, (x + stride) * cell.x, y * cell.y, (y + stride) * cell.y};
      // The camera sees no other side.
      add_quad({left, back, high}, {right, back, high}, {right, front, high}, {left, front, high});
      add_quad({left, front, high}, {right, front, high}, {right, front, low}, {left, front, low});
    }
  }
}

Point normal_of(Facet const& facet) {
  auto const edge = [&](int corner, int axis) {
    return facet.at(corner).at(axis % 3) - facet[0].at(axis % 3);
  };
  Point normal{};
  for (int axis = 0; axis < 3; ++axis)
    normal.at(axis) = edge(1, axis + 1) * edge(2, axis + 2) - edge(1, axis + 2) * edge(2, axis + 1);
  double const length = std::sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
  return length > 0 ? Point{normal[0] / length, normal[1] / length, normal[2] / length} : Point{0, 0, 1};
}

}  // namespace slipface
