// Plain values as bytes, and back.
#pragma once

#include <cstring>
#include <string>
#include <vector>

#include "base/hash.hpp"

namespace slipface {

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

}  // namespace slipface
