#include "preview/first_style.hpp"

#include <cmath>

namespace slipface {
namespace {

std::uint8_t repainted(int index) {
  // Where the ramps of sand, the cut, rock and balls began and ended.
  constexpr std::array ends{1, 129, 137, 193, 256};
  if (index < ends.front()) return background_index;
  auto const paint = std::ranges::upper_bound(ends, index) - ends.begin() - 1;
  return palette_index(static_cast<Paint>(paint), static_cast<float>((index - ends.at(paint) + 0.5) /
                                                                     (ends.at(paint + 1) - ends.at(paint))));
}

}  // namespace

Field<std::uint8_t> from_first_style(Field<std::uint8_t> const& picture, Camera const& camera, View view,
                                     int longer_side_pixels) {
  double const floor_row = picture.height() - 0.5 - 0.02 * longer_side_pixels;
  int const shift = view == View::top ? 0 : static_cast<int>(std::lround(floor_row - camera.floor_row()));
  return generate(camera.size(), [&](int x, int y) {
    return y + shift < 0 ? background_index : repainted(picture.clamped(x, y + shift));
  });
}

}  // namespace slipface
