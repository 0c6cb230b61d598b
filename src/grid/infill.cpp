#include "grid/infill.hpp"

namespace slipface {
namespace {

std::int32_t mean_within(Slab<std::int32_t> const& field, Rect area, std::int32_t hole) {
  area = area.clipped(Rect::of(field.size()));
  std::int64_t sum = 0;
  int count = 0;
  for (int y = area.top; y < area.bottom; ++y) {
    for (int x = area.left; x < area.right; ++x) {
      if (field(x, y) == hole) continue;
      sum += field(x, y);
      ++count;
    }
  }
  return count > 0 ? static_cast<std::int32_t>(sum / count) : hole;
}

}  // namespace

Field<std::int32_t> filled_in(Field<std::int32_t> const& own, Band const& band, std::int32_t hole) {
  if (!band.team.any(std::ranges::count(own, hole) > 0)) return own;
  if (band.whole.cells() == 1) return {own.size(), 0};
  Band const half{{divide_up(band.whole.width, 2), divide_up(band.whole.height, 2)}, band.team};
  Slab<std::int32_t> const field(own, band, [&](int rank) { return band.rows_of(rank).grown(3); });
  Field<std::int32_t> const own_coarse = filled_in(
      generate_band(half,
                    [&](int x, int y) { return mean_within(field, Rect::of_cell(x, y).scaled(2), hole); }),
      half, hole);
  Slab<std::int32_t> const coarse(own_coarse, half, [&](int rank) { return half.rows_of(rank).grown(2); });
  return generate_band(band, [&](int x, int y) {
    if (field(x, y) != hole) return field(x, y);
    std::int32_t const near = mean_within(field, Rect::of_cell(x, y).grown(1), hole);
    return near != hole ? near : coarse(x / 2, y / 2);
  });
}

}  // namespace slipface
