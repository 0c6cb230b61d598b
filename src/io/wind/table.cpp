#include "io/wind/table.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "base/error.hpp"
#include "base/names.hpp"
#include "base/text.hpp"

namespace slipface::wind_table {
namespace {

using Words = std::vector<std::string>;

bool is_among(std::string_view word, std::string_view list) {
  return std::ranges::count(split(list, ' '), word) > 0;
}

/// The words of a column's name, without those that tell nothing.
Words words_of(std::string const& field) {
  std::string spaced = lower_case(field);
  std::ranges::replace_if(
      spaced, [](unsigned char letter) { return letter >= 128 || std::isalnum(letter) == 0; }, ' ');
  Words words = split(spaced, ' ');
  std::erase_if(words, [](std::string const& word) {
    return word.empty() || is_among(word, "wind mean average avg in per 10m");
  });
  return words;
}

enum class Meaning { none, time, speed, direction, share };

Meaning meaning_of(Words const& words) {
  if (words.empty()) return Meaning::none;
  if (is_among(words[0], "time date datetime timestamp")) return Meaning::time;
  if (is_among(words[0], "speed windspeed")) return Meaning::speed;
  if (is_among(words[0], "direction dir winddirection winddir")) return Meaning::direction;
  return is_among(words[0], "share probability frequency freq") ? Meaning::share : Meaning::none;
}

/// What the rest of a name multiplies the column by. Unset if it is not known.
std::optional<double> unit_of(Words const& words) {
  std::string const unit = joined({words.begin() + 1, words.end()}, "");
  switch (meaning_of(words)) {
    case Meaning::speed:
      if (unit.empty() || is_among(unit, "ms ms1 mps msec metressecond meterssecond")) return 1;
      if (is_among(unit, "kn kt kts knot knots")) return 1852.0 / 3600;
      if (is_among(unit, "kmh kmh1 kph kmph kmhr")) return 1 / 3.6;
      return is_among(unit, "mph mih") ? std::optional(0.44704) : std::nullopt;
    case Meaning::direction:
      return unit.empty() || is_among(unit, "deg degree degrees from degfrom fromdeg") ? std::optional(1)
                                                                                       : std::nullopt;
    case Meaning::time: return unit == "zone" ? std::nullopt : std::optional(1);
    default: return 1;
  }
}

Words names_in(Line line) {
  if (line.text.starts_with('#')) line.text = trimmed(line.text.substr(1));
  return line.fields(line.separator());
}

bool is_missing(std::string const& field) {
  return field.empty() || is_among(lower_case(field), "na n/a #n/a nan null m - vrb variable");
}

std::optional<double> compass_in(std::string const& field) {
  constexpr auto points = name_list("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw",
                                    "w", "wnw", "nw", "nnw");
  auto const* const found = std::ranges::find(points, lower_case(field));
  return found != points.end() ? std::optional(22.5 * static_cast<double>(found - points.begin()))
                               : number_in(field);
}

}  // namespace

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

bool names_wind(Line const& line) {
  return std::ranges::any_of(names_in(line), [](std::string const& name) {
    Meaning const meaning = meaning_of(words_of(name));
    return meaning == Meaning::speed || meaning == Meaning::direction;
  });
}

std::optional<Columns> columns_in(Line const& line) {
  if (!names_wind(line)) return std::nullopt;
  Words const names = names_in(line);
  std::map<Meaning, std::size_t> found;
  std::map<Meaning, std::string> unknown;
  for (std::size_t i = 0; i < names.size(); ++i) {
    Words const words = words_of(names[i]);
    Meaning const meaning = meaning_of(words);
    if (meaning == Meaning::none) continue;
    if (!unit_of(words)) {
      unknown[meaning] = names[i];
    } else if (!found.emplace(meaning, i).second) {
      line.refuse(
          fmt::format("the columns \"{}\" and \"{}\" hold the same thing", names[found[meaning]], names[i]),
          "Keep one, with date and time together");
    }
  }
  for (auto const& [meaning, name] : unknown) {
    if (found.contains(meaning)) continue;
    line.refuse(fmt::format("the unit of \"{}\" is not known", name),
                "Give speeds in m/s, knots, km/h or mph, and in degrees where the wind comes from");
  }
  auto const place = [&](Meaning meaning) {
    return found.contains(meaning) ? std::optional(found[meaning]) : std::nullopt;
  };
  return Columns{
      place(Meaning::time),
      place(Meaning::speed),
      place(Meaning::direction),
      place(Meaning::share),
      found.contains(Meaning::speed) ? unit_of(words_of(names[found[Meaning::speed]])).value_or(1) : 1,
      names.size()};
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
                "Name the unit in the header, and leave a missing value empty");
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

Words row_of(Line const& line, Columns const& columns, char separator) {
  Words fields = line.fields(separator);
  while (fields.size() > columns.count && fields.back().empty()) fields.pop_back();
  if (fields.size() > columns.count) {
    line.refuse(fmt::format("there are {} fields, where {} are expected", fields.size(), columns.count),
                "Use a point as the decimal mark, or a semicolon between fields");
  }
  if (fields.size() < columns.count || (line.is_unfinished && fields.back().empty() && columns.count == 3)) {
    line.refuse(fmt::format("the row is cut short of its {} fields", columns.count),
                "Complete it or remove it, and check that the whole file was copied");
  }
  return fields;
}

}  // namespace slipface::wind_table
