#include "grid/resample.hpp"

namespace slipface {

namespace {

/// Returns the function that gives cell (x, y) of a map of size `from` that is brought to `size`. `value_at`
/// takes cells just outside the map too.
template <typename Function>
auto resampler(Function value_at, Size from, Size size) {
  int const across = divide_up(from.width, size.width);
  int const down = divide_up(from.height, size.height);
  return [=](int x, int y) {
    double sum = 0;
    double total_weight = 0;
    auto const add = [&](int column, int row, double weight) {
      float const value = value_at(column, row);
      if (std::isnan(value)) return;
      sum += value * weight;
      total_weight += weight;
    };
    if (from == size) {
      add(x, y, 1);
    } else if (across * down == 1) {
      for_cells_around(from, size, x, y, add);
    } else if (std::min(across, down) > 4) {
      // An average of whole cells is quick, but turns an even slope into stripes unless it takes in many.
      for_cells_under(from, size, x, y, add);
    } else {
      for (int i = 0; i < across * down; ++i) {
        for_cells_around(
            from, {size.width * across, size.height * down}, x * across + i % across, y * down + i / across,
            [&](int column, int row, double weight) { add(column, row, weight / (across * down)); });
      }
    }
    return total_weight < 0.5 ? NAN : static_cast<float>(sum / total_weight);
  };
}

}  // namespace

Field<float> resampled(Field<float> const& own, Band const& band, Size size) {
  Band const target{size, band.team};
  Slab<float> const source(own, band, [&](int rank) { return target.rows_under(rank, band.whole, 2); });
  auto const value_at = [&](int x, int y) { return source.clamped(x, y); };
  return generate_band(target, resampler(value_at, band.whole, size));
}

Rect covering_area(Rect area, Size from, Size to) {
  if (area.empty()) return {};
  auto const scaled = [](std::int64_t place, int from_side, int to_side) {
    return static_cast<int>(place * to_side / from_side);
  };
  // Bilinear weights reach one cell of the finer grid, or half a cell of the coarser, beyond the area.
  int const margin = 2 + std::max(to.width / from.width, to.height / from.height) / 2;
  return Rect{scaled(area.left, from.width, to.width), scaled(area.top, from.height, to.height),
              scaled(area.right, from.width, to.width), scaled(area.bottom, from.height, to.height)}
      .grown(margin)
      .clipped(Rect::of(to));
}

Rect resample_area(std::function<Field<float>(Rect)> const& values_in, Size from, Rect area,
                   Field<float>& target) {
  Rect changed;
  // So many cells of the target at a time that their source stays small.
  auto const cells = static_cast<int>(std::max<std::size_t>(
      1, std::min(from.cells(), 32 * std::size_t{cells_a_strip}) * target.cells() / from.cells()));
  for (Rect const strip : strips_of(area, cells)) {
    Rect const window = covering_area(strip, target.size(), from);
    Field<float> const source = values_in(window);
    // Speeds, above all, are 0 nearly everywhere.
    Rect const filled =
        covering_area(differing_area(source, Field<float>(source.size(), 0)).moved(window.left, window.top),
                      from, target.size());
    auto const cell_at = resampler(
        [&](int x, int y) { return source.clamped(x - window.left, y - window.top); }, from, target.size());
    Field<float> const values = generate(strip.size(), [&](int x, int y) {
      return filled.contains(strip.left + x, strip.top + y) ? cell_at(strip.left + x, strip.top + y) : 0;
    });
    changed = changed.united(differing_area(values, cropped(target, strip)).moved(strip.left, strip.top));
    copy_cells(values.begin(), strip, target.begin(), Rect::of(target.size()), strip);
  }
  return changed;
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
