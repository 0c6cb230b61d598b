// Gradient noise, after Ken Perlin, "Improving Noise" (2002).
#include "grid/noise.hpp"

#include <cmath>

#include "base/hash.hpp"
#include "grid/geometry.hpp"

namespace slipface {

double smooth_noise(double x, double y, std::uint32_t seed, int period_x, int period_y) {
  auto const left = static_cast<int>(std::floor(x));
  auto const top = static_cast<int>(std::floor(y));
  auto const corner = [&](int column, int row) {
    std::uint32_t const bits = random_bits(seed, period_x > 0 ? wrapped(column, period_x) : column,
                                           period_y > 0 ? wrapped(row, period_y) : row);
    return ((bits & 0xffffU) * 0x1p-15 - 1) * (x - column) + ((bits >> 16U) * 0x1p-15 - 1) * (y - row);
  };
  auto const blend = [](double from, double to, double t) {
    return from + (to - from) * t * t * t * (t * (t * 6 - 15) + 10);
  };
  double const value = blend(blend(corner(left, top), corner(left + 1, top), x - left),
                             blend(corner(left, top + 1), corner(left + 1, top + 1), x - left), y - top);
  // Raw values rarely pass ±0.55.
  return std::clamp(value * 1.8, -1.0, 1.0);
}

double fractal_noise(double x, double y, std::uint32_t seed, int octaves) {
  double sum = 0;
  for (int octave = 0; octave < octaves; ++octave) {
    double const scale = std::ldexp(1.0, octave);
    sum += smooth_noise(x * scale + 0.37 * octave, y * scale + 0.61 * octave, seed + octave) / (2 * scale);
  }
  return sum;
}

}  // namespace slipface
