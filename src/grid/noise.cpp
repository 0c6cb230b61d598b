// Gradient noise, after Ken Perlin, "Improving Noise" (2002).
#include "grid/noise.hpp"

#include <array>
#include <cmath>

#include "base/hash.hpp"
#include "grid/geometry.hpp"

namespace slipface {
namespace {

std::uint32_t knot_bits(int column, int row, std::uint32_t seed, int period_x, int period_y) {
  return random_bits(seed, period_x > 0 ? wrapped(column, period_x) : column,
                     period_y > 0 ? wrapped(row, period_y) : row);
}

}  // namespace

double smooth_noise(double x, double y, std::uint32_t seed, int period_x, int period_y) {
  auto const left = static_cast<int>(std::floor(x));
  auto const top = static_cast<int>(std::floor(y));
  auto const corner = [&](int column, int row) {
    std::uint32_t const bits = knot_bits(column, row, seed, period_x, period_y);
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

NoiseCell cellular_noise(double x, double y, std::uint32_t seed, int period_x, int period_y) {
  auto const left = static_cast<int>(std::floor(x));
  auto const top = static_cast<int>(std::floor(y));
  std::array squares{9.0, 9.0};
  std::uint32_t nearest = 0;
  for (int row = top - 1; row <= top + 1; ++row) {
    for (int column = left - 1; column <= left + 1; ++column) {
      std::uint32_t const bits = knot_bits(column, row, seed, period_x, period_y);
      double const across = column + (bits & 0xffffU) * 0x1p-16 - x;
      double const down = row + (bits >> 16U) * 0x1p-16 - y;
      double const square = across * across + down * down;
      if (square < squares[0]) nearest = bits;
      squares = {std::min(square, squares[0]), std::clamp(square, squares[0], squares[1])};
    }
  }
  return {random_share(nearest), std::sqrt(squares[1]) - std::sqrt(squares[0])};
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
