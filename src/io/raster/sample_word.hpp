#pragma once

#include <half.h>

#include <bit>
#include <cstdint>

namespace slipface {

/// The number that the low `bits` of a word stand for. A float has 16, 32 or 64.
[[nodiscard]] inline double sample_value(std::uint64_t word, int bits, bool is_float, bool is_signed) {
  if (is_signed) return static_cast<double>(static_cast<std::int64_t>(word << (64 - bits)) >> (64 - bits));
  if (!is_float) return static_cast<double>(word);
  if (bits == 16) return imath_half_to_float(static_cast<std::uint16_t>(word));
  return bits == 32 ? std::bit_cast<float>(static_cast<std::uint32_t>(word)) : std::bit_cast<double>(word);
}

}  // namespace slipface
