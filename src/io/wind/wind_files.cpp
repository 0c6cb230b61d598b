#include "io/wind/wind_files.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/wind/table.hpp"

namespace slipface {
namespace {

using wind_table::Line;

constexpr std::uint64_t most_record_bytes = 256 << 20;
/// A header is looked for in so many lines.
constexpr std::size_t longest_preamble = 50;

bool is_epw(std::vector<Line> const& lines) {
  std::vector<std::string> const first = lines.front().fields(',');
  return lower_case(first[0]) == "location" && first.size() > 5 && !wind_table::names_wind(lines.front());
}

bool has_three_numbers(Line const& line) {
  std::vector<std::string> fields = line.fields(line.separator());
  std::erase(fields, "");
  return !line.is_comment() && fields.size() == 3 &&
         std::ranges::all_of(
             fields, [](std::string const& field) { return wind_table::number_in(field).has_value(); });
}

/// The line that names the columns. It may be the comment just above the rows.
std::optional<std::size_t> find_header(std::vector<Line> const& lines) {
  for (std::size_t i = 0; i < std::min(lines.size(), longest_preamble); ++i) {
    if (!lines[i].is_comment() && wind_table::names_wind(lines[i])) return i;
  }
  auto const row = std::ranges::find_if_not(lines, &Line::is_comment);
  if (row == lines.begin() || !wind_table::names_wind(row[-1])) return std::nullopt;
  return row - lines.begin() - 1;
}

/// Text from the web and from spreadsheets has no-break spaces.
std::string plain_text(std::string bytes) {
  std::string text = decode_text(std::move(bytes));
  for (std::size_t at = 0; (at = text.find("\xc2\xa0", at)) != std::string::npos;) text.replace(at, 2, "  ");
  return text;
}

}  // namespace

WindRecord parse_wind_record(std::string bytes, std::string const& name) {
  constexpr std::string_view forms =
      "Give a CSV with the columns time, speed and direction, an .epw file, or rows of direction, speed and "
      "share";
  std::string const text = plain_text(std::move(bytes));
  std::vector<Line> lines = wind_table::lines_of(text, name);
  if (lines.empty()) throw InputError("{} is empty.\n{}.", name, forms);
  if (is_epw(lines)) return wind_table::read_epw(lines);

  wind_table::Columns columns{.speed = 1, .direction = 0, .share = 2, .count = 3};
  auto const place = find_header(lines);
  Line const header = lines[place.value_or(0)];
  if (place) columns = wind_table::columns_in(header).value();
  if (!columns.speed || !columns.direction || columns.time.has_value() == columns.share.has_value()) {
    header.refuse(columns.time && columns.share
                      ? "the header names both a time and a share"
                      : fmt::format("the header names no {}", !columns.speed       ? "speed"
                                                              : !columns.direction ? "direction"
                                                                                   : "time"),
                  forms);
  }
  std::erase_if(
      lines, [&](Line const& line) { return line.is_comment() || (place && line.number <= header.number); });
  if (lines.empty())
    header.refuse("there are no rows after this line", "Check that the whole file was copied");
  if (!place && !has_three_numbers(lines.front()))
    lines.front().refuse("this is no header that names a speed and a direction, and no row of a rose", forms);
  char const separator = (place && !header.is_comment() ? header : lines.front()).separator();
  return (columns.time ? wind_table::read_series : wind_table::read_rose)(lines, columns, separator);
}

WindRecord read_wind_record(Path const& path) {
  if (readable_size(path) > most_record_bytes)
    throw InputError("{} is over the limit of 256 MB for a wind record.\nKeep one row an hour.",
                     path.string());
  return parse_wind_record(read_file(path), path.string());
}

WindLikeness wind_likeness(Path const& path) {
  constexpr std::uint64_t start_bytes = 16 << 10;
  std::string const ending = ending_of(path);
  std::string const text = plain_text(read_file(path, start_bytes));
  std::string const name;
  std::vector<Line> const lines = wind_table::lines_of(text, name);
  if (ending == ".epw") return WindLikeness::certain;
  if (lines.empty() || text.find('\0') != std::string::npos) return WindLikeness::none;
  bool const is_table = ending == ".csv" || ending == ".tsv" || ending == ".txt";
  if (is_epw(lines) || (is_table && find_header(lines))) return WindLikeness::certain;
  auto const row = std::ranges::find_if_not(lines, &Line::is_comment);
  return ending == ".csv" ||
                 (ending != ".xyz" && (find_header(lines) || (row != lines.end() && has_three_numbers(*row))))
             ? WindLikeness::possible
             : WindLikeness::none;
}

}  // namespace slipface
