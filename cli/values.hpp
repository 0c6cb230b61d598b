#pragma once

#include <algorithm>

#include "base/error.hpp"
#include "base/files.hpp"
#include "base/names.hpp"
#include "base/text.hpp"
#include "command.hpp"
#include "grid/geometry.hpp"

namespace slipface::cli {

// Ways to read an option's text into a setting. The setting must outlive the command.

/// The limits of a length or a height, and of the least one above 0.
inline constexpr double vast = 1e12;
inline constexpr double tiny = 1e-9;

[[nodiscard]] double number_in(std::string_view text, double low, double high);
[[nodiscard]] std::int64_t integer_in(std::string_view text, std::int64_t low, std::int64_t high);
/// From `fewest` to `most` numbers between commas.
[[nodiscard]] std::vector<double> numbers_in(std::string_view text, std::size_t fewest, std::size_t most,
                                             double low, double high);
/// WxH.
[[nodiscard]] Size size_in(std::string_view text);
[[nodiscard]] std::size_t index_in(std::string_view text, std::vector<std::string> const& choices);

[[nodiscard]] Value flag(bool& target);
[[nodiscard]] Value words(std::string name, std::string& target);
[[nodiscard]] Value path(std::string name, Path& target);

/// `Target` is a double, or an optional one.
template <typename Target>
[[nodiscard]] Value number(std::string name, Target& target, double low = -vast, double high = vast) {
  return {std::move(name),
          [&target, low, high](std::string const& text) { target = number_in(text, low, high); }};
}

template <typename Integer>
[[nodiscard]] Value integer(Integer& target, std::int64_t low, std::int64_t high) {
  return {"N", [&target, low, high](std::string const& text) {
            target = static_cast<Integer>(integer_in(text, low, high));
          }};
}

template <typename Enum>
[[nodiscard]] std::vector<std::string> choices_of() {
  return {names_of<Enum>.begin(), names_of<Enum>.end()};
}

/// `Target` is an Enum, or an optional one.
template <typename Enum, typename Target>
[[nodiscard]] Value choice(Target& target) {
  return {
      "NAME",
      [&target](std::string const& text) { target = static_cast<Enum>(index_in(text, choices_of<Enum>())); },
      choices_of<Enum>()};
}

template <typename Enum>
[[nodiscard]] Value choice_list(std::vector<Enum>& target) {
  auto const set = [&target](std::string const& text) {
    target.clear();
    for (auto const& name : split(text, ',')) {
      if (name.empty() && !target.empty()) continue;
      auto const value = static_cast<Enum>(index_in(name, choices_of<Enum>()));
      if (std::find(target.begin(), target.end(), value) == target.end()) target.push_back(value);
    }
  };
  return {"LIST", set, choices_of<Enum>()};
}

}  // namespace slipface::cli
