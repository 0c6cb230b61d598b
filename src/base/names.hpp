#pragma once

#include <array>
#include <cstddef>
#include <string_view>

namespace slipface {

/// What users call the values of an enum, in the enum's order. Specialised beside each enum.
template <typename Enum>
inline constexpr std::array<std::string_view, 0> names_of{};

template <typename... Names>
[[nodiscard]] constexpr auto name_list(Names... names) {
  return std::array<std::string_view, sizeof...(Names)>{names...};
}

template <typename Enum>
[[nodiscard]] constexpr std::string_view name_of(Enum value) {
  return names_of<Enum>.at(static_cast<std::size_t>(value));
}

}  // namespace slipface
