#include "grid/resample.hpp"

namespace slipface {

Field<float> resampled(Field<float> const& own, Band const& band, Size size) {
  Band const target{size, band.team};
  Slab<float> const source(own, band, [&](int rank) { return target.rows_under(rank, band.whole, 2); });
  // An average of whole cells is quick, but turns an even slope into stripes unless it takes in many.
  int const across = divide_up(band.whole.width, size.width);
  int const down = divide_up(band.whole.height, size.height);
  bool const takes_many = std::min(across, down) > 4;
  Size const samples{size.width * across, size.height * down};
  return generate_band(target, [&](int x, int y) {
    double sum = 0;
    double total_weight = 0;
    auto const add = [&](int column, int row, double weight) {
      float const value = source.clamped(column, row);
      if (std::isnan(value)) return;
      sum += value * weight;
      total_weight += weight;
    };
    if (takes_many) {
      for_cells_under(source.size(), size, x, y, add);
    } else {
      for (int i = 0; i < across * down; ++i) {
        for_cells_around(
            source.size(), samples, x * across + i % across, y * down + i / across,
            [&](int column, int row, double weight) { add(column, row, weight / (across * down)); });
      }
    }
    return total_weight < 0.5 ? NAN : static_cast<float>(sum / total_weight);
  });
}

void smooth_terraces(Field<float>& own, Band const& band, double step) {
  // Enough to level terraces about ten cells wide.
  constexpr int passes = 32;
  Widened<float> around(std::move(own), band, passes);
  Field<float>& heights = around.field;
  Field<float> const rounded = heights;
  for (int pass = 0; pass < passes; ++pass) {
    heights = generate(heights.size(), [&](int x, int y) {
      double const here = heights(x, y);
      if (std::isnan(here)) return NAN;
      double pull = 0;
      for (float const other : {heights.clamped(x - 1, y), heights.clamped(x + 1, y),
                                heights.clamped(x, y - 1), heights.clamped(x, y + 1)}) {
        if (!std::isnan(other)) pull += other - here;
      }
      return static_cast<float>(
          std::clamp(here + pull / 5, rounded(x, y) - step / 2, rounded(x, y) + step / 2));
    });
  }
  own =
      band.team.alone() ? std::move(heights) : cropped(heights, Rect::of(band.size()).moved(0, around.above));
}

}  // namespace slipface
