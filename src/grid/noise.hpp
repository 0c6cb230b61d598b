#pragma once

#include <cstdint>

namespace slipface {

/// Smooth noise within ±1, with features about one unit across. The same bits on every platform.
/// A period above 0 makes it repeat after that many units.
[[nodiscard]] double smooth_noise(double x, double y, std::uint32_t seed, int period_x = 0, int period_y = 0);

/// What cellular noise says of a place.
struct NoiseCell {
  /// From 0 to 1, and the same all over one cell.
  double value = 0;
  /// How much further the centre of any other cell is than that of this one. It is 0 on their border.
  double margin = 0;
};

/// Cuts the plane into irregular cells about one unit wide (Worley, 1996). It repeats as `smooth_noise` does.
[[nodiscard]] NoiseCell cellular_noise(double x, double y, std::uint32_t seed, int period_x, int period_y);

/// Layers of noise, each half as wide and half as high as the last; within ±1.
[[nodiscard]] double fractal_noise(double x, double y, std::uint32_t seed, int octaves);

}  // namespace slipface
