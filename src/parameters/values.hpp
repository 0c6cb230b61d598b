#pragma once

// The kinds of value that a parameter can take.

#include <fmt/core.h>

#include <algorithm>

#include "base/files.hpp"
#include "base/names.hpp"
#include "base/text.hpp"
#include "grid/geometry.hpp"
#include "parameters/parameter.hpp"

namespace slipface {

/// The limits of a length or a height, and of the least one above 0.
inline constexpr double vast = 1e12;
inline constexpr double tiny = 1e-9;

// Each of these throws as Kind::read does.

[[nodiscard]] double number_in(std::string_view text, double low, double high);
[[nodiscard]] std::int64_t integer_in(std::string_view text, std::int64_t low, std::int64_t high);
/// From `fewest` to `most` numbers between commas.
[[nodiscard]] std::vector<double> numbers_in(std::string_view text, std::size_t fewest, std::size_t most,
                                             double low, double high);
/// A time above 0: seconds, or a number and one of s, min, h, d and y.
[[nodiscard]] double seconds_in(std::string_view text);
/// As `seconds_in` reads it, in a unit that suits it.
[[nodiscard]] std::string time_in_words(double seconds);
/// The same, rounded down to two digits and brought into range.
[[nodiscard]] std::string round_time(double seconds);
/// WxH.
[[nodiscard]] Size size_in(std::string_view text);
[[nodiscard]] std::size_t index_in(std::string_view text, std::vector<std::string> const& choices);

namespace takes {

/// A kind of one's own. Only one that is recorded needs `write`.
template <typename T>
[[nodiscard]] KindOf<T> custom(std::string unit, T (*read)(std::string_view),
                               std::string (*write)(T const&) = nullptr) {
  KindOf<T> kind{{std::move(unit), [read](std::string const& text) { return std::any(read(text)); }}};
  if (write != nullptr)
    kind.write = [write](std::any const& value) { return write(std::any_cast<T>(value)); };
  return kind;
}

[[nodiscard]] KindOf<bool> flag();
[[nodiscard]] KindOf<double> number(std::string unit, double low = -vast, double high = vast);
[[nodiscard]] KindOf<int> integer(int low, int high);
/// Any 32 bits.
[[nodiscard]] KindOf<std::uint32_t> seed();
/// A user's text may hold anything, so a record has only its checksum.
[[nodiscard]] KindOf<std::string> words(std::string unit);
[[nodiscard]] KindOf<Path> path(std::string unit);
/// A path, unless it is a number, which must then be from 0 to `high`.
[[nodiscard]] KindOf<Path> number_or_path(std::string unit, double high);

template <typename T>
[[nodiscard]] KindOf<T> up_to(std::size_t most_values, KindOf<T> kind) {
  kind.most_values = most_values;
  return kind;
}

template <typename Enum>
[[nodiscard]] KindOf<Enum> choice() {
  std::vector<std::string> const names(names_of<Enum>.begin(), names_of<Enum>.end());
  return {{"NAME",
           [names](std::string const& text) { return std::any(static_cast<Enum>(index_in(text, names))); },
           [](std::any const& value) { return std::string(name_of(std::any_cast<Enum>(value))); }, names}};
}

/// Some of the `names` between commas, each once. `value_at` gives the value for an index among them.
template <typename T>
[[nodiscard]] KindOf<std::vector<T>> list_of(std::vector<std::string> const& names,
                                             T (*value_at)(std::size_t)) {
  auto const read = [names, value_at](std::string const& text) {
    std::vector<T> values;
    for (auto const& name : split(text, ',')) {
      if (name.empty() && !values.empty()) continue;
      T const value = value_at(index_in(name, names));
      if (std::find(values.begin(), values.end(), value) == values.end()) values.push_back(value);
    }
    return std::any(values);
  };
  return {{"LIST", read, nullptr, names}};
}

template <typename Enum>
[[nodiscard]] KindOf<std::vector<Enum>> choice_list() {
  return list_of<Enum>(choice<Enum>().choices, [](std::size_t index) { return static_cast<Enum>(index); });
}

}  // namespace takes
}  // namespace slipface
