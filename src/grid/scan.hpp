#pragma once

#include <cmath>

#include "grid/geometry.hpp"
#include "grid/mesh.hpp"

namespace slipface {

using Facet = std::array<Point, 3>;

/// Calls `visit` with each pixel of an area that a triangle covers, and its third coordinate there.
template <typename Function>
void for_pixels_of(Facet const& triangle, Rect area_drawn, Function visit) {
  auto const& [a, b, c] = triangle;
  double const area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
  if (!std::isnormal(area)) return;
  auto const span = [&](int axis, double first, double end) {
    auto const [low, high] = std::minmax({triangle[0][axis], triangle[1][axis], triangle[2][axis]});
    return std::pair(static_cast<int>(std::clamp(low, first, end)),
                     static_cast<int>(std::clamp(high + 1, first, end)));
  };
  auto const [left, right] = span(0, area_drawn.left, area_drawn.right);
  auto const [top, bottom] = span(1, area_drawn.top, area_drawn.bottom);
  // Each corner's weight is linear along a row, which bounds the columns where all three can be positive.
  // Shadows are long and thin, so that saves most of the work.
  double const per_area = 1 / area;
  std::array const gains{(c[1] - a[1]) * per_area, (a[1] - b[1]) * per_area, (b[1] - c[1]) * per_area};
  std::array const runs{1 / gains[0], 1 / gains[1], 1 / gains[2]};
  std::array const falls{(a[0] - c[0]) * per_area, (b[0] - a[0]) * per_area, (c[0] - b[0]) * per_area};
  for (int y = top; y < bottom; ++y) {
    double first = left;
    double last = right - 1;
    for (int corner = 0; corner < 3; ++corner) {
      double const weight = (corner == 2 ? 1 : 0) + (y - a[1]) * falls[corner];
      double const edge = a[0] - (weight + 1e-6) * runs[corner];
      if (gains[corner] > 0) first = std::max(first, edge);
      if (gains[corner] < 0) last = std::min(last, edge);
    }
    if (first > last) continue;
    for (auto x = static_cast<int>(first); x <= last; ++x) {
      double const second = ((x - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (y - a[1])) / area;
      double const third = ((b[0] - a[0]) * (y - a[1]) - (x - a[0]) * (b[1] - a[1])) / area;
      // A little slack closes the seams between facets.
      if (std::min({second, third, 1 - second - third}) < -1e-9) continue;
      visit(x, y, static_cast<float>(a[2] + second * (b[2] - a[2]) + third * (c[2] - a[2])));
    }
  }
}

}  // namespace slipface
