#pragma once

#include <cmath>
#include <functional>

#include "grid/band.hpp"

namespace slipface {

/// Calls `visit(x, y, weight)` for each cell of a `from` grid that lies under cell (x, y) of a `to` grid
/// over the same ground. The weights are the shares of that cell's area.
template <typename Visit>
void for_cells_under(Size from, Size to, int x, int y, Visit visit) {
  double const scale_x = static_cast<double>(from.width) / to.width;
  double const scale_y = static_cast<double>(from.height) / to.height;
  auto const share = [](int source, int target, double scale) {
    return (std::min(source + 1.0, (target + 1) * scale) - std::max<double>(source, target * scale)) / scale;
  };
  for (auto row = static_cast<int>(y * scale_y); row < from.height && row < (y + 1) * scale_y; ++row) {
    for (auto column = static_cast<int>(x * scale_x); column < from.width && column < (x + 1) * scale_x;
         ++column) {
      visit(column, row, share(column, x, scale_x) * share(row, y, scale_y));
    }
  }
}

/// Calls `visit(x, y, weight)` for the four cells of a `from` grid around the centre of cell (x, y) of a
/// `to` grid, with bilinear weights. At the border these cells lie one step outside the grid.
template <typename Visit>
void for_cells_around(Size from, Size to, int x, int y, Visit visit) {
  double const source_x = (x + 0.5) * from.width / to.width - 0.5;
  double const source_y = (y + 0.5) * from.height / to.height - 0.5;
  int const left = static_cast<int>(source_x + 1) - 1;
  int const top = static_cast<int>(source_y + 1) - 1;
  double const across = source_x - left;
  double const down = source_y - top;
  visit(left, top, (1 - across) * (1 - down));
  visit(left + 1, top, across * (1 - down));
  visit(left, top + 1, (1 - across) * down);
  visit(left + 1, top + 1, across * down);
}

/// The field at another size: averaged when it shrinks, bilinear otherwise. A cell has no data if most of
/// what it draws on has none.
[[nodiscard]] Field<float> resampled(Field<float> const& own, Band const& band, Size size);
[[nodiscard]] inline Field<float> resampled(Field<float> const& source, Size size) {
  return resampled(source, Band{source.size()}, size);
}

/// The cells of a `to` grid that resampling links with an area of a `from` grid, in either direction.
[[nodiscard]] Rect covering_area(Rect area, Size from, Size to);

/// Gives an area of `target` the values that `resampled` would, from a map of size `from` of which
/// `values_in` gives any part. Returns the area within which the target has changed.
Rect resample_area(std::function<Field<float>(Rect)> const& values_in, Size from, Rect area,
                   Field<float>& target);

/// Smooths away the terraces of heights that were rounded to multiples of `step`. No height moves by more
/// than half a step, so the result rounds back to the input.
void smooth_terraces(Field<float>& own, Band const& band, double step);
inline void smooth_terraces(Field<float>& whole, double step) {
  smooth_terraces(whole, Band{whole.size()}, step);
}

}  // namespace slipface
