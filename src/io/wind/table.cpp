#include "io/wind/table.hpp"

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "base/names.hpp"
#include "base/text.hpp"

namespace slipface::wind_table {
namespace {

using Words = std::vector<std::string>;

std::optional<double> compass_in(std::string const& field) {
  constexpr auto points = name_list("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw",
                                    "w", "wnw", "nw", "nnw");
  auto const* const found = std::ranges::find(points, lower_case(field));
  return found != points.end() ? std::optional(22.5 * static_cast<double>(found - points.begin()))
                               : number_in(field);
}

}  // namespace

bool Line::is_comment() const {
  std::string_view const start = text.substr(text.starts_with('"') ? 1 : 0);
  // A spreadsheet's error in the first cell leaves a row a row.
  constexpr auto errors = name_list("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!");
  return start.starts_with('#') &&
         std::ranges::none_of(errors, [&](std::string_view error) { return start.starts_with(error); });
}

char Line::separator() const {
  for (char const mark : {'\t', ';', ','}) {
    if (fields(mark).size() > 2) return mark;
  }
  return text.find(',') != std::string_view::npos ? ',' : ' ';
}

Words Line::fields(char separator) const {
  Words found(1);
  bool quoted = false;
  for (char const letter : text) {
    bool const parts = separator == ' ' ? letter == ' ' || letter == '\t' : letter == separator;
    quoted = quoted != (letter == '"');
    if (parts && !quoted) {
      if (separator != ' ' || !found.back().empty()) found.emplace_back();
    } else if (letter != '"') {
      found.back() += letter;
    }
  }
  for (std::string& field : found) field = trimmed(field);
  return found;
}

void Line::refuse(std::string_view cause, std::string_view fix) const {
  throw InputError("{}, line {}: {}.\n{}.", file, number, with_valid_utf8(std::string(cause.substr(0, 200))),
                   fix);
}

std::vector<Line> lines_of(std::string const& text, std::string const& name) {
  std::vector<Line> lines;
  std::size_t number = 0;
  for (std::size_t start = 0; start < text.size();) {
    std::size_t const end = std::min(text.find('\n', start), text.size());
    std::string_view const line = std::string_view(text).substr(start, end - start);
    ++number;
    // A spreadsheet saves an empty row as its separators, and DOS ends a file with a mark.
    if (line.find_first_not_of(" \t,;\"\x1a") != std::string_view::npos)
      lines.push_back({name, number, line.substr(line.find_first_not_of(' ')), end == text.size()});
    start = end + 1;
  }
  return lines;
}

bool is_among(std::string_view word, std::string_view list) {
  return std::ranges::count(split(list, ' '), word) > 0;
}

bool is_missing(std::string const& field) {
  return field.empty() || is_among(lower_case(field), "na n/a #n/a nan null m mm - * vrb variable");
}

std::optional<double> number_in(std::string field) {
  std::ranges::replace(field, ',', '.');
  auto const value = to_number(field);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

Blow blow_in(Line const& line, std::string const& speed, double unit, std::string const& direction) {
  if (is_missing(speed)) return {.is_gap = true};
  auto const given = lower_case(speed) == "calm" ? 0 : number_in(speed);
  if (!given || *given < 0 || *given * unit > fastest_wind) {
    line.refuse(fmt::format("the speed \"{}\" is no number from 0 to {:.0f}", speed, fastest_wind / unit),
                "Name the unit in the header or with --wind-unit, and leave a missing value empty");
  }
  if (*given == 0) return {};
  if (is_missing(direction)) return {.is_gap = true};
  auto const from = compass_in(direction);
  if (!from || *from < 0 || *from > 360) {
    line.refuse(fmt::format("the direction \"{}\" is no point of the compass, and no number from 0 to 360",
                            direction),
                "Give where the wind comes from, clockwise from north, and leave a missing value empty");
  }
  return {.speed = *given * unit, .degrees = 270 - *from};
}

Words row_of(Line const& line, std::size_t count, char separator) {
  Words fields = line.fields(separator);
  while (fields.size() > count && fields.back().empty()) fields.pop_back();
  if (fields.size() > count) {
    line.refuse(fmt::format("there are {} fields, where {} are expected", fields.size(), count),
                "Use a point as the decimal mark, or a semicolon between fields");
  }
  if (fields.size() < count || (line.is_unfinished && fields.back().empty() && count == 3)) {
    line.refuse(fmt::format("the row is cut short of its {} fields", count),
                "Complete it or remove it, and check that the whole file was copied");
  }
  return fields;
}

}  // namespace slipface::wind_table
