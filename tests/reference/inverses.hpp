#pragma once

// Reciprocals and roots that are guessed from a float's bits, as the rules define them.

#include <bit>
#include <cstdint>

namespace reference {

inline float from_bits(std::uint32_t bits) { return std::bit_cast<float>(bits); }
inline std::uint32_t bits_of(float value) { return std::bit_cast<std::uint32_t>(value); }
inline float near_inverse(float value) { return from_bits(0x7ef311c7U - bits_of(value)); }
inline float low_inverse(float value) { return from_bits(0x7eea0000U - bits_of(value)); }
inline float near_inverse_root(float value) { return from_bits(0x5f3759dfU - bits_of(value) / 2); }
inline float near_root(float value) { return from_bits(0x1fbb4f2eU + bits_of(value) / 2); }

/// After so many steps of Newton's method.
inline float inverse(float value, int steps = 1) {
  float guess = near_inverse(value);
  for (int step = 0; step < steps; ++step) guess *= 2 - value * guess;
  return guess;
}

/// dividend / sqrt(value), by one step of Newton's method.
inline float over_root(float dividend, float value) {
  float const guess = near_inverse_root(value);
  return dividend / 2 * guess * (3 - value * guess * guess);
}

}  // namespace reference
