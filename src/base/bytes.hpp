// Plain values as bytes, and back.
#pragma once

#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "base/hash.hpp"

namespace slipface {

/// The unsigned number in the first `count` bytes.
[[nodiscard]] inline std::uint32_t unsigned_at(char const* bytes, int count, bool big_endian) {
  std::uint32_t value = 0;
  for (int i = 0; i < count; ++i) {
    value = value << 8U | static_cast<unsigned char>(bytes[big_endian ? i : count - 1 - i]);
  }
  return value;
}

template <typename T>
[[nodiscard]] std::string packed(T const& value) {
  static_assert(std::is_trivially_copyable_v<T>);
  return std::string(bytes_of(std::span(&value, 1)));
}
template <typename T>
[[nodiscard]] std::vector<T> unpacked(std::string_view bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty()) std::memcpy(static_cast<void*>(values.data()), bytes.data(), bytes.size());
  return values;
}

/// Those of a named part of a saved state; none if there is no such part.
template <typename T>
[[nodiscard]] std::vector<T> values_in(std::map<std::string, std::string> const& parts,
                                       std::string const& name) {
  return parts.contains(name) ? unpacked<T>(parts.at(name)) : std::vector<T>();
}

}  // namespace slipface
