#pragma once

#include <array>
#include <cstddef>

#include "grid/band.hpp"

namespace slipface {

/// Of the cells that have data. All zero if none has.
struct Statistics {
  double min = 0;
  double max = 0;
  double sum = 0;
  std::size_t valid = 0;
  std::size_t nodata = 0;
  /// In the whole map.
  std::size_t min_index = 0;
  std::size_t max_index = 0;

  [[nodiscard]] double mean() const { return valid == 0 ? 0 : sum / static_cast<double>(valid); }
};

/// With a team, of the whole map of which each rank has a band.
[[nodiscard]] Statistics statistics_of(Field<float> const& field, Team const& team = {});

/// The drop per unit of distance toward the lower neighbour on each axis: positive toward +x or +y, and 0
/// where neither neighbour is lower.
[[nodiscard]] std::array<double, 2> downhill_at(Field<float> const& heights, CellSize cell, int x, int y);

/// The rise per unit of distance along x and y, by central differences where both neighbours have data.
[[nodiscard]] std::array<double, 2> gradient_at(Field<float> const& heights, CellSize cell, int x, int y);

/// Downhill slopes, as rise over run.
struct SlopeSpread {
  double median = 0;
  double percentile_90 = 0;
  double percentile_99 = 0;
  double steepest = 0;
};

/// `steepest` is exact; the percentiles come from at most about a million cells.
[[nodiscard]] SlopeSpread slope_spread(Field<float> const& heights, CellSize cell, Band const& band);

}  // namespace slipface
