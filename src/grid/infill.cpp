#include "grid/infill.hpp"

namespace slipface {
namespace {

std::int32_t mean_within(Field<std::int32_t> const& field, Rect area, std::int32_t hole) {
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

Field<std::int32_t> filled_in(Field<std::int32_t> const& field, std::int32_t hole) {
  if (std::ranges::count(field, hole) == 0) return field;
  if (field.cells() == 1) return {field.size(), 0};
  Field<std::int32_t> const coarse = filled_in(
      generate({divide_up(field.width(), 2), divide_up(field.height(), 2)},
               [&](int x, int y) { return mean_within(field, Rect::of_cell(x, y).scaled(2), hole); }),
      hole);
  return generate(field.size(), [&](int x, int y) {
    if (field(x, y) != hole) return field(x, y);
    std::int32_t const near = mean_within(field, Rect::of_cell(x, y).grown(1), hole);
    return near != hole ? near : coarse(x / 2, y / 2);
  });
}

}  // namespace slipface
