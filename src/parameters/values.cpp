#include "parameters/values.hpp"

#include <cmath>

#include "base/error.hpp"
#include "base/hash.hpp"

namespace slipface {

double number_in(std::string_view text, double low, double high) {
  auto const value = to_number(trimmed(text));
  if (!value) throw InputError("is not a number.\nWrite digits, with a point as the decimal mark.");
  if (!(*value >= low && *value <= high))
    throw InputError("is out of range.\nGive a number from {:g} to {:g}.", low, high);
  return *value;
}

std::int64_t integer_in(std::string_view text, std::int64_t low, std::int64_t high) {
  auto const value = to_integer(trimmed(text));
  if (!value || *value < low || *value > high) {
    throw InputError("is {}.\nGive a whole number from {} to {}.", value ? "out of range" : "no whole number",
                     low, high);
  }
  return *value;
}

std::vector<double> numbers_in(std::string_view text, std::size_t fewest, std::size_t most, double low,
                               double high) {
  auto const pieces = split_list(text);
  if (pieces.size() < fewest || pieces.size() > most) {
    throw InputError("has the wrong count of numbers.\nGive {}{}, with commas between them.",
                     fewest < most ? fmt::format("{} to ", fewest) : "", most);
  }
  std::vector<double> numbers;
  numbers.reserve(pieces.size());
  for (auto const& piece : pieces) numbers.push_back(number_in(piece, low, high));
  return numbers;
}

constexpr std::array<std::pair<std::string_view, double>, 5> time_units{
    {{"s", 1}, {"min", 60}, {"h", 3600}, {"d", 86'400}, {"y", 365.25 * 86'400}}};

/// The longest of which there are two in that time.
static std::pair<std::string_view, double> unit_for(double seconds) {
  auto found = time_units.front();
  for (auto const& unit : time_units) found = seconds >= 2 * unit.second ? unit : found;
  return found;
}

std::string time_in_words(double seconds) {
  return fmt::format("{:.6g}{}", seconds / unit_for(seconds).second, unit_for(seconds).first);
}

std::string round_time(double seconds) {
  seconds = std::clamp(seconds, 10 * tiny, vast);
  auto const [name, length] = unit_for(seconds);
  double digits = seconds / length;
  int exponent = 0;
  for (; digits < 10; --exponent) digits *= 10;
  for (; digits >= 100; ++exponent) digits /= 10;
  return fmt::format("{}e{}{}", std::floor(digits), exponent, name);
}

double seconds_in(std::string_view text) {
  std::string const spelt = lower_case(trimmed(text));
  std::string_view digits = spelt;
  double factor = 1;
  for (auto const& [unit, seconds] : time_units) {
    if (!spelt.ends_with(unit)) continue;
    digits.remove_suffix(unit.size());
    factor = seconds;
  }
  auto const value = to_number(trimmed(digits));
  if (!value)
    throw InputError("is no time.\nGive seconds, or a number with s, min, h, d or y, such as 2min.");
  if (!(*value * factor >= tiny && *value * factor <= vast))
    throw InputError("is out of range.\nGive a time above 0, from {:g} to {:g} seconds.", tiny, vast);
  return *value * factor;
}

Size size_in(std::string_view text) {
  auto const sides = split(lower_case(text), 'x');
  if (sides.size() != 2) throw InputError("is no size.\nGive a width and a height, such as 1025x513.");
  auto const side = [](std::string const& piece) {
    return static_cast<int>(integer_in(piece, 1, most_cells_a_side));
  };
  return {side(sides[0]), side(sides[1])};
}

std::size_t index_in(std::string_view text, std::vector<std::string> const& choices) {
  auto const found = std::find(choices.begin(), choices.end(), lower_case(trimmed(text)));
  if (found == choices.end()) {
    throw InputError("is not known; the nearest name is {}.\nThe choices are {}.",
                     nearest_name(text, choices), joined(choices));
  }
  return found - choices.begin();
}

namespace takes {
namespace {

template <typename T>
std::string plainly(std::any const& value) {
  return fmt::format("{}", std::any_cast<T>(value));
}

template <typename T>
KindOf<T> whole(std::int64_t low, std::int64_t high) {
  return {{"N", [=](std::string const& text) { return static_cast<T>(integer_in(text, low, high)); },
           plainly<T>}};
}

}  // namespace

KindOf<bool> flag() {
  return {{"",
           [](std::string const& text) {
             return index_in(text, {"false", "true"}) == 1;
           },
           plainly<bool>}};
}

KindOf<double> number(std::string unit, double low, double high) {
  return {{std::move(unit), [=](std::string const& text) { return number_in(text, low, high); },
           plainly<double>}};
}

KindOf<int> integer(int low, int high) { return whole<int>(low, high); }

KindOf<std::uint32_t> seed() { return whole<std::uint32_t>(0, UINT32_MAX); }

KindOf<std::string> words(std::string unit) {
  return custom<std::string>(
      std::move(unit), [](std::string_view text) { return std::string(text); },
      [](std::string const& text) { return to_hex(digest(text)); });
}

KindOf<Path> path(std::string unit) {
  KindOf<Path> kind = custom<Path>(std::move(unit), [](std::string_view text) { return Path(text); });
  kind.names_file = [](std::string_view) { return true; };
  return kind;
}

KindOf<Path> number_or_path(std::string unit, double high) {
  KindOf<Path> kind{{std::move(unit),
                     [high](std::string const& text) {
                       return std::any(
                           Path(to_number(text) ? fmt::format("{}", number_in(text, 0, high)) : text));
                     },
                     [](std::any const& value) {
                       std::string const text = std::any_cast<Path>(value).string();
                       return to_number(text) ? text : "";
                     }}};
  kind.names_file = [](std::string_view text) { return !to_number(text); };
  return kind;
}

}  // namespace takes
}  // namespace slipface
