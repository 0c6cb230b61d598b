#pragma once

// Scenes for `dunes`, and measures of what grows in them.

#include "base/hash.hpp"
#include "support/shots.hpp"

namespace slipface::test {

/// Square metres a second at 10 m/s, worked out by hand from the law in docs/dunes.md.
inline constexpr double flux_at_ten = 1.3194e-5;

/// On a map that wraps, with dunes of ten metres.
inline Settings windy(std::string_view frame_time, double degrees = 0) {
  return Settings{{"model", "dunes"}, {"dune-size", "10"}, {"edges", "wrap"}, {"frame-time", frame_time}}.set(
      param::wind, degrees);
}

/// The same with a record in place of the wind.
inline Settings recorded(std::string_view frame_time) {
  return {{"model", "dunes"}, {"dune-size", "10"}, {"edges", "wrap"}, {"frame-time", frame_time}};
}

/// Each metre has so many cells.
inline Field<float> rough_bed(Size metres, int cells = 1) {
  return generate({metres.width * cells, metres.height * cells}, [=](int x, int y) {
    return static_cast<float>(3 + 0.3 * random_share(x / cells, y / cells));
  });
}

inline Field<float> heap_at(Size size, double centre_x, double centre_y, double height) {
  return generate(size, [=](int x, int y) {
    double const distance = std::hypot(x - centre_x, y - centre_y) / (2.4 * height);
    return static_cast<float>(std::max(0.0, height * std::exp(-distance * distance) - 0.05));
  });
}

inline Maps on_level_rock(Size size) { return Maps().set(control::bedrock, Field<float>(size, 0)); }

/// Right and down.
inline std::array<double, 2> centre_of(Field<float> const& heights) {
  std::array<double, 3> sums{};
  for (int y = 0; y < heights.height(); ++y) {
    for (int x = 0; x < heights.width(); ++x)
      sums = {sums[0] + x * double{heights(x, y)}, sums[1] + y * double{heights(x, y)},
              sums[2] + heights(x, y)};
  }
  return {sums[0] / sums[2], sums[1] / sums[2]};
}

/// The rise toward the right and up the picture, over a cell, on a map that wraps.
inline std::array<double, 2> rise_at(Field<float> const& heights, int x, int y) {
  auto const at = [&](int right, int down) -> double {
    return heights(wrapped(x + right, heights.width()), wrapped(y + down, heights.height()));
  };
  return {(at(1, 0) - at(-1, 0)) / 2, (at(0, -1) - at(0, 1)) / 2};
}

/// How many degrees the crests lie from a line in that direction.
inline double crests_off(Field<float> const& heights, double line_degrees) {
  double sine = 0;
  double cosine = 0;
  for (int y = 0; y < heights.height(); ++y) {
    for (int x = 0; x < heights.width(); ++x) {
      auto const [right, up] = rise_at(heights, x, y);
      sine += 2 * right * up;
      cosine += right * right - up * up;
    }
  }
  return std::abs(std::remainder(degrees(std::atan2(sine, cosine)) / 2 + 90 - line_degrees, 180));
}

}  // namespace slipface::test
