#include "io/wind/wind_files.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/wind/readers.hpp"

namespace slipface {
namespace {

using wind_table::Columns;
using wind_table::Line;
using wind_table::Provider;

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

/// The line that names the columns. It may be the comment just above the rows, or above their units.
std::optional<std::size_t> find_header(std::vector<Line> const& lines) {
  for (std::size_t i = 0; i < std::min(lines.size(), longest_preamble); ++i) {
    if (!lines[i].is_comment() && wind_table::names_wind(lines[i])) return i;
  }
  auto const row = std::ranges::find_if_not(lines, &Line::is_comment);
  for (std::ptrdiff_t const above : {1, 2}) {
    if (row - lines.begin() < above || !wind_table::names_wind(row[-above])) continue;
    if (above == 1 || wind_table::names_in(row[-2]).size() > 3) return row - lines.begin() - above;
  }
  return std::nullopt;
}

/// Text from the web and from spreadsheets has no-break spaces.
std::string plain_text(std::string bytes) {
  std::string text = decode_text(std::move(bytes));
  for (std::size_t at = 0; (at = text.find("\xc2\xa0", at)) != std::string::npos;) text.replace(at, 2, "  ");
  return text;
}

/// Three numbers a row: those of AeoLiS if the first rises past any direction, and else a rose.
Columns columns_without_header(std::vector<Line> const& rows) {
  if (!has_three_numbers(rows.front()))
    rows.front().refuse("this is no header that names a speed and a direction, and no row of a rose",
                        wind_table::forms);
  auto const first_number = [separator = rows.front().separator()](Line const& row) {
    return wind_table::number_in(row.fields(separator)[0]).value_or(0);
  };
  if (first_number(rows.back()) > 360 && std::ranges::is_sorted(rows, {}, first_number))
    return {.time = {0}, .speed = 1, .direction = 2, .provider = Provider::aeolis, .count = 3};
  return {.speed = 1, .direction = 0, .share = 2, .count = 3};
}

/// Leaves out the header where it comes again, and whatever follows another one. Returns a warning of that.
std::optional<std::string> keep_first_table(std::vector<Line>& rows, Line const& header) {
  std::erase_if(rows, [&](Line const& row) { return row.text == header.text; });
  std::string const first_name = lower_case(wind_table::names_in(header)[0]);
  auto const second = std::ranges::find_if(rows, [&](Line const& row) {
    return !first_name.empty() &&
           lower_case(row.text.substr(0, first_name.size() + 1)).find(first_name) != std::string::npos &&
           lower_case(wind_table::names_in(row)[0]) == first_name;
  });
  if (second == rows.end()) return std::nullopt;
  std::string warning = fmt::format("a second table begins on line {}, and is not read", second->number);
  rows.erase(second, rows.end());
  return warning;
}

/// `in_file` is the unit that the file names or implies.
void note_unit(WindRecord& record, std::optional<WindUnit> in_file, std::optional<WindUnit> given) {
  record.unit = given.value_or(in_file.value_or(WindUnit::metres_a_second));
  if (!given && !in_file)
    record.warnings.emplace_back(
        "it names no unit, so its speeds are taken as m/s; --wind-unit says which they are in");
  if (given && in_file && given != in_file) {
    record.warnings.push_back(
        fmt::format("its speeds seem to be in {}, and are taken as {}, as --wind-unit says",
                    name_of(*in_file), name_of(*given)));
  }
}

}  // namespace

WindRecord parse_wind_record(std::string bytes, std::string const& name, std::optional<WindUnit> unit) {
  std::string const text = plain_text(std::move(bytes));
  std::vector<Line> lines = wind_table::lines_of(text, name);
  if (lines.empty()) throw InputError("{} is empty.\n{}.", name, wind_table::forms);
  if (is_epw(lines)) {
    WindRecord record = wind_table::read_epw(lines, unit.value_or(WindUnit::metres_a_second));
    note_unit(record, WindUnit::metres_a_second, unit);
    return record;
  }

  auto const place = find_header(lines);
  Line const header = lines[place.value_or(0)];
  Columns columns;
  if (place) {
    columns = wind_table::columns_in(header, unit.has_value());
    bool const has_units = *place + 1 < lines.size() && wind_table::take_units(lines[*place + 1], columns);
    lines.erase(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(*place) + (has_units ? 2 : 1));
  }
  std::erase_if(lines, [](Line const& line) { return line.is_comment(); });
  std::optional<std::string> const left_out = place ? keep_first_table(lines, header) : std::nullopt;
  if (lines.empty())
    header.refuse("there are no rows after this line", "Check that the whole file was copied");
  if (!place) columns = columns_without_header(lines);
  if (columns.provider == Provider::noaa_lcd && !unit && !columns.unit) {
    header.refuse("NOAA's Local Climatological Data come in mph or in m/s, and do not say which",
                  "Give --wind-unit mph for standard units, or --wind-unit m/s for metric ones");
  }

  std::optional<WindUnit> const in_file = columns.unit;
  if (unit) columns.unit = unit;
  char const separator = (place && !header.is_comment() ? header : lines.front()).separator();
  WindRecord record =
      (columns.share ? wind_table::read_rose : wind_table::read_series)(lines, columns, separator);
  if (left_out) record.warnings.push_back(*left_out);
  note_unit(record, in_file, unit);
  return record;
}

WindRecord read_wind_record(Path const& path, std::optional<WindUnit> unit) {
  if (readable_size(path) > most_record_bytes)
    throw InputError("{} is over the limit of 256 MB for a wind record.\nKeep one row an hour.",
                     path.string());
  return parse_wind_record(read_file(path), path.string(), unit);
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
