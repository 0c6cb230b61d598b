// EnergyPlus weather files: a header that ends with DATA PERIODS, and a row for each hour or part of one.

#include <algorithm>
#include <chrono>
#include <span>

#include "base/text.hpp"
#include "io/wind/readers.hpp"

namespace slipface::wind_table {
namespace {

// Counted from 0.
constexpr std::size_t month_field = 1;
constexpr std::size_t direction_field = 20;
constexpr std::size_t speed_field = 21;
constexpr double missing = 999;

/// The hour of a leap year at whose end a row was taken, from 1.
std::optional<int> hour_of(std::optional<std::int64_t> month, std::optional<std::int64_t> day,
                           std::optional<std::int64_t> hour) {
  using namespace std::chrono;
  auto const within = [](std::optional<std::int64_t> value, int most) { return value >= 1 && value <= most; };
  if (!within(month, 12) || !within(day, 31) || !within(hour, 24)) return std::nullopt;
  year_month_day const date = 2000y / static_cast<int>(month.value()) / static_cast<int>(day.value());
  if (!date.ok()) return std::nullopt;
  return static_cast<int>((sys_days(date) - sys_days(2000y / 1 / 1)).count() * 24 + hour.value());
}

/// The month comes before the day. A year may come first or last.
std::optional<int> hour_on(std::string const& date, int hour) {
  std::vector<std::string> parts = split(date, '/');
  if (parts.size() == 3 && parts[0].size() == 4) parts.erase(parts.begin());
  return parts.size() < 2 ? std::nullopt : hour_of(to_integer(parts[0]), to_integer(parts[1]), hour);
}

/// Most years have no 29 February.
bool follows(int hour, int last) {
  return hour == last % (366 * 24) + 1 || (last == 59 * 24 && hour == 60 * 24 + 1);
}

}  // namespace

WindRecord read_epw(std::vector<Line> const& lines, WindUnit unit) {
  constexpr std::string_view copy_again = "Copy or download the whole file again";
  auto const periods = std::ranges::find_if(
      lines, [](Line const& line) { return lower_case(line.fields(',')[0]) == "data periods"; });
  if (periods == lines.end() || periods + 1 == lines.end())
    lines.back().refuse("the file ends before its data", copy_again);
  std::vector<std::string> const header = periods->fields(',');
  std::int64_t const rows_an_hour = header.size() < 7 ? 0 : to_integer(header[2]).value_or(0);
  if (rows_an_hour < 1 || rows_an_hour > 60 || header[1] != "1" || !hour_on(header[5], 1) ||
      !hour_on(header[6], 24))
    periods->refuse("DATA PERIODS does not give one period, with its rows an hour and its dates",
                    "Mend it, or give a CSV");

  WindRecord record{"EnergyPlus weather file"};
  std::size_t const count = std::max(periods[1].fields(',').size(), speed_field + 2);
  int last = hour_on(header[5], 1).value() - 1;
  for (Line const& line : std::span(periods + 1, lines.end())) {
    std::vector<std::string> fields = line.fields(',');
    if (fields.size() != count)
      line.refuse(fmt::format("the row has {} fields, where {} are expected", fields.size(), count),
                  copy_again);
    auto const hour = hour_of(to_integer(fields[month_field]), to_integer(fields[month_field + 1]),
                              to_integer(fields[month_field + 2]));
    if (!hour || !(record.blows.size() % rows_an_hour == 0 ? follows(*hour, last) : *hour == last))
      line.refuse("its date and hour do not follow those of the row before",
                  "Give every hour a row, with 999 where the wind is missing");
    last = *hour;
    for (std::size_t const field : {direction_field, speed_field}) {
      if (number_in(fields[field]) == missing) fields[field].clear();
    }
    record.blows
        .emplace_back(blow_in(line, fields[speed_field], metres_a_second_in(unit), fields[direction_field]))
        .seconds = 3600.0 / static_cast<double>(rows_an_hour);
  }
  if (last != hour_on(header[6], 24) || record.blows.size() % rows_an_hour != 0)
    lines.back().refuse(
        fmt::format("the rows stop here, and not on {} as the header says: the file is cut short", header[6]),
        copy_again);
  return record;
}

}  // namespace slipface::wind_table
