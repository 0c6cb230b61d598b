#pragma once

#include <cstdint>

namespace slipface {

/// Smooth noise within ±1, with features about one unit across. The same bits on every platform.
/// A period above 0 makes it repeat after that many units.
[[nodiscard]] double smooth_noise(double x, double y, std::uint32_t seed, int period_x = 0, int period_y = 0);

/// Layers of noise, each half as wide and half as high as the last; within ±1.
[[nodiscard]] double fractal_noise(double x, double y, std::uint32_t seed, int octaves);

}  // namespace slipface
