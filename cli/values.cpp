#include "values.hpp"

#include "io/raster/raster.hpp"

namespace slipface::cli {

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

Value flag(bool& target) {
  return {"", [&target](std::string const& text) { target = index_in(text, {"false", "true"}) == 1; }};
}

Value words(std::string name, std::string& target) {
  return {std::move(name), [&target](std::string const& text) { target = text; }};
}

Value path(std::string name, Path& target) {
  return {
      .name = std::move(name), .set = [&target](std::string const& text) { target = text; }, .is_path = true};
}

}  // namespace slipface::cli
