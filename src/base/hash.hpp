#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

struct XXH3_state_s;

namespace slipface {

/// Scrambles 32 bits, one to one. These are the finishing rounds of MurmurHash3; the kernels use the same.
[[nodiscard]] constexpr std::uint32_t scramble(std::uint32_t bits) {
  bits = (bits ^ (bits >> 16U)) * 0x85ebca6bU;
  bits = (bits ^ (bits >> 13U)) * 0xc2b2ae35U;
  return bits ^ (bits >> 16U);
}

/// Repeatable random bits for a list of whole numbers, such as (seed, x, y).
template <typename... Keys>
[[nodiscard]] constexpr std::uint32_t random_bits(Keys... keys) {
  std::uint32_t bits = 0;
  ((bits = scramble(bits + 0x9e3779b9U + static_cast<std::uint32_t>(keys))), ...);
  return bits;
}

/// The same, as a number in [0, 1).
template <typename... Keys>
[[nodiscard]] constexpr double random_share(Keys... keys) {
  return random_bits(keys...) * 0x1p-32;
}

/// A checksum (XXH3). Pass one result as the `seed` of the next to chain pieces.
[[nodiscard]] std::uint64_t digest(std::string_view bytes, std::uint64_t seed = 0);
/// The same for bytes that come in pieces.
class Digester {
 public:
  explicit Digester(std::uint64_t seed);
  void add(std::string_view bytes);
  [[nodiscard]] std::uint64_t result() const;

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

[[nodiscard]] std::string to_hex(std::uint64_t value);

template <typename T, std::size_t Extent>
[[nodiscard]] std::string_view bytes_of(std::span<T, Extent> values) {
  return {reinterpret_cast<char const*>(values.data()), values.size_bytes()};
}

}  // namespace slipface
