#include "grid/statistics.hpp"

#include <cmath>
#include <vector>

namespace slipface {

namespace {

void add_values(Statistics& so_far, std::span<float const> values) {
  // A local copy stays in registers.
  Statistics result = so_far;
  std::size_t const before = result.valid + result.nodata;
  float low = result.valid > 0 ? static_cast<float>(result.min) : NAN;
  float high = result.valid > 0 ? static_cast<float>(result.max) : NAN;
  for (std::size_t i = 0; i < values.size(); ++i) {
    float const value = values[i];
    if (!(value >= low && value <= high)) [[unlikely]] {
      if (std::isnan(value)) {
        ++result.nodata;
        continue;
      }
      if (!(value >= low)) {
        result.min = low = value;
        result.min_index = before + i;
      }
      if (!(value <= high)) {
        result.max = high = value;
        result.max_index = before + i;
      }
    }
    result.sum += value;
  }
  result.valid = before + values.size() - result.nodata;
  so_far = result;
}

}  // namespace

Statistics statistics_of(Field<float> const& field, Team const& team) {
  return team.in_turn(Statistics{}, [&](Statistics& so_far) { add_values(so_far, field.values()); });
}

std::array<double, 2> downhill_at(Field<float> const& heights, CellSize cell, int x, int y) {
  double const here = heights(x, y);
  auto const drop = [here](double before, double after) {
    double const back = here > before ? here - before : 0;
    double const ahead = here > after ? here - after : 0;
    return back > ahead ? -back : ahead;
  };
  return {drop(heights.clamped(x - 1, y), heights.clamped(x + 1, y)) / cell.x,
          drop(heights.clamped(x, y - 1), heights.clamped(x, y + 1)) / cell.y};
}

std::array<double, 2> gradient_at(Field<float> const& heights, CellSize cell, int x, int y) {
  auto const rise = [&](int dx, int dy) {
    double total = 0;
    int sides = 0;
    for (int const sign : {-1, 1}) {
      int const other_x = x + sign * dx;
      int const other_y = y + sign * dy;
      if (!heights.size().contains(other_x, other_y) || std::isnan(heights(other_x, other_y))) continue;
      total += sign * (static_cast<double>(heights(other_x, other_y)) - heights(x, y));
      ++sides;
    }
    return sides == 0 ? 0 : total / sides;
  };
  return {rise(1, 0) / cell.x, rise(0, 1) / cell.y};
}

SlopeSpread slope_spread(Field<float> const& heights, CellSize cell, Band const& band) {
  std::size_t const stride = (band.whole.cells() >> 20U) | 1U;
  Widened<float> const around(heights, band, 1);
  std::vector<double> squares;
  double largest = 0;
  static_cast<void>(band.team.in_turn(std::size_t{0}, [&](std::size_t& seen) {
    for (int y = 0; y < heights.height(); ++y) {
      for (int x = 0; x < heights.width(); ++x) {
        if (std::isnan(heights(x, y))) continue;
        auto const [along_x, along_y] = downhill_at(around.field, cell, x, around.above + y);
        double const square = along_x * along_x + along_y * along_y;
        largest = std::max(largest, square);
        if (seen++ % stride == 0) squares.push_back(square);
      }
    }
  }));
  squares = band.team.joined(std::move(squares));
  largest = band.team.max(largest);
  if (squares.empty()) return {};
  auto const percentile = [&](std::size_t percent) {
    auto const place = squares.begin() + static_cast<std::ptrdiff_t>((squares.size() - 1) * percent / 100);
    std::nth_element(squares.begin(), place, squares.end());
    return std::sqrt(*place);
  };
  return {percentile(50), percentile(90), percentile(99), std::sqrt(largest)};
}

}  // namespace slipface
