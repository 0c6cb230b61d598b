// A table of times, speeds and directions.

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "grid/geometry.hpp"
#include "io/wind/readers.hpp"
#include "io/wind/times.hpp"

namespace slipface::wind_table {
namespace {

/// An interval of more than this many times the usual one has a gap in it.
constexpr double longest_interval = 1.5;

/// The texts of a row's wind.
struct Reading {
  std::string speed, direction;
};

/// NOAA's WND: the direction, its quality, a type, the speed in tenths, and its quality.
Reading isd_reading(Line const& row, std::string const& field) {
  std::vector<std::string> const parts = split(replaced(replaced(field, ";", ","), "\t", ","), ',');
  if (is_missing(field)) return {};
  if (parts.size() != 5 || !to_integer(parts[3]))
    row.refuse(fmt::format("\"{}\" is not the five values of NOAA's WND", field),
               "Download the file again, as CSV");
  auto const is_doubted = [](std::string const& quality) { return is_among(quality, "2 3 6 7"); };
  if (parts[3] == "9999" || is_doubted(parts[4])) return {upper_case(parts[2]) == "C" ? "0" : ""};
  return {parts[3] + "e-1", parts[0] == "999" || is_doubted(parts[1]) ? "" : parts[0]};
}

Reading reading_in(Line const& row, std::vector<std::string> const& fields, Columns const& columns) {
  Reading reading{fields[columns.speed.value()], fields[columns.direction.value()]};
  if (columns.provider == Provider::noaa_isd) return isd_reading(row, reading.speed);
  for (std::string* value : {&reading.speed, &reading.direction}) {
    // An "s" after a value says that it is suspect.
    if (columns.provider == Provider::noaa_lcd && lower_case(*value).ends_with('s')) value->clear();
  }
  return reading;
}

/// 99, 99.9, 999, -9999 and the like.
bool is_all_nines(std::string const& field) {
  std::string digits = fmt::format("{}", std::abs(number_in(field).value_or(0)));
  if (!digits.starts_with("99")) return false;
  std::erase(digits, '.');
  return digits.find_first_not_of('9') == std::string::npos;
}

/// Empties the values that stand for a missing one, and warns of them. A speed of 99 is real if the record
/// has others near it.
void remove_markers(std::vector<Line> const& rows, std::vector<Reading>& readings, Columns const& columns,
                    WindRecord& record) {
  double fastest = 0;
  for (Reading const& reading : readings) {
    if (!is_all_nines(reading.speed))
      fastest = std::max(fastest, std::abs(number_in(reading.speed).value_or(0)));
  }
  std::size_t count = 0;
  std::string first;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::string* value : {&readings[i].speed, &readings[i].direction}) {
      if (!is_all_nines(*value)) continue;
      double const number = number_in(*value).value_or(0);
      bool const is_angle = value == &readings[i].direction && !columns.eastward;
      if (is_angle ? number >= 0 && number <= 360 : number >= 0 && number <= 1.5 * fastest) continue;
      if (count++ == 0) first = fmt::format("{} on line {}", *value, rows[i].number);
      value->clear();
    }
  }
  if (count == 0) return;
  record.warnings.push_back(fmt::format("{} is taken to mark a missing value{}", first,
                                        count > 1 ? fmt::format(", as are {} more like it", count - 1) : ""));
}

Blow blow_from_parts(Line const& row, Reading const& parts, double unit) {
  if (is_missing(parts.speed) || is_missing(parts.direction)) return {.is_gap = true};
  double const east = number_in(parts.speed).value_or(NAN) * unit;
  double const north = number_in(parts.direction).value_or(NAN) * unit;
  double const speed = std::sqrt(east * east + north * north);
  if (!(speed <= fastest_wind)) {
    row.refuse(fmt::format("\"{}\" and \"{}\" make no wind of up to {} m/s", parts.speed, parts.direction,
                           fastest_wind),
               "Give its parts toward the east and the north, and leave a missing value empty");
  }
  return {.speed = speed, .degrees = degrees(std::atan2(north, east))};
}

std::string format_of(Provider provider) {
  return std::array{"wind CSV",     "Iowa Mesonet CSV", "NOAA ISD CSV",
                    "NOAA LCD CSV", "Meteostat CSV",    "AeoLiS wind file"}
      .at(static_cast<std::size_t>(provider));
}

}  // namespace

WindRecord read_series(std::vector<Line> const& rows, Columns const& columns, char separator) {
  WindRecord record{format_of(columns.provider)};
  std::vector<Reading> readings;
  std::vector<std::string> time_texts;
  std::string station;
  for (Line const& row : rows) {
    std::vector<std::string> const fields = row_of(row, columns.count, separator);
    if (columns.station && std::exchange(station, fields[*columns.station]) != fields[*columns.station] &&
        !readings.empty())
      row.refuse(fmt::format("another station begins, {}", station), "Keep the rows of one");
    time_texts.push_back(time_text(fields, columns));
    readings.push_back(reading_in(row, fields, columns));
  }
  remove_markers(rows, readings, columns, record);

  // These mix several kinds of report, some at one time, and some with no wind in them.
  bool const mixes_reports = columns.provider == Provider::iowa || columns.provider == Provider::noaa_isd ||
                             columns.provider == Provider::noaa_lcd;
  std::vector<double> const all_times = times_of(rows, time_texts, columns.provider, mixes_reports);
  std::vector<double> times;
  std::vector<Blow> blows;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (mixes_reports && (is_missing(readings[i].speed) || (!times.empty() && times.back() == all_times[i])))
      continue;
    times.push_back(all_times[i]);
    blows.push_back(columns.eastward
                        ? blow_from_parts(rows[i], readings[i], columns.speed_unit())
                        : blow_in(rows[i], readings[i].speed, columns.speed_unit(), readings[i].direction));
  }
  if (blows.empty()) rows.back().refuse("no row has a wind speed", "Download the record with its wind");

  std::vector<double> const usual = usual_intervals(times);
  for (std::size_t i = 0; i < blows.size(); ++i) {
    double const interval = i + 1 < times.size() ? times[i + 1] - times[i] : usual[i];
    bool const has_gap = interval > longest_interval * usual[i];
    record.blows.emplace_back(blows[i]).seconds = has_gap ? usual[i] : interval;
    if (has_gap) record.blows.push_back({.seconds = interval - usual[i], .is_gap = true});
  }
  return record;
}

}  // namespace slipface::wind_table
