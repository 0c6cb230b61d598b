#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "grid/field.hpp"

namespace slipface {

/// Linear red, green and blue, from 0 to 1.
using Rgb = std::array<float, 3>;
using SrgbBytes = std::array<std::uint8_t, 3>;

[[nodiscard]] inline float linear_of_srgb(double value) {
  return static_cast<float>(value <= 0.04045 ? value / 12.92 : std::pow((value + 0.055) / 1.055, 2.4));
}

[[nodiscard]] inline SrgbBytes srgb_bytes_of(Rgb const& color) {
  SrgbBytes bytes{};
  std::ranges::transform(color, bytes.begin(), [](double value) {
    value = std::clamp(value, 0.0, 1.0);
    return static_cast<std::uint8_t>(
        std::lround(255 * (value <= 0.0031308 ? 12.92 * value : 1.055 * std::pow(value, 1 / 2.4) - 0.055)));
  });
  return bytes;
}

/// A map of colours is three times as wide as its grid, with a cell's channels side by side.
template <typename T>
[[nodiscard]] Field<T> channel_of(Field<T> const& colors, int channel, Rect area) {
  return generate(area.size(),
                  [&](int x, int y) { return colors(3 * (area.left + x) + channel, area.top + y); });
}
template <typename T>
[[nodiscard]] Field<T> channel_of(Field<T> const& colors, int channel) {
  return channel_of(colors, channel, {0, 0, colors.width() / 3, colors.height()});
}
[[nodiscard]] inline Field<float> interleaved(std::array<Field<float>, 3> const& channels) {
  return generate({3 * channels[0].width(), channels[0].height()},
                  [&](int x, int y) { return channels.at(x % 3)(x / 3, y); });
}

}  // namespace slipface
