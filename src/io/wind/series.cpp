// A table of times, speeds and directions.

#include <algorithm>
#include <chrono>

#include "base/text.hpp"
#include "io/wind/table.hpp"

namespace slipface::wind_table {
namespace {

/// An interval of more than this many times the usual one has a gap in it.
constexpr double longest_interval = 1.5;

struct Time {
  double seconds = 0;
  bool has_zone = false;
};

/// Reads a text from the left.
class Cursor {
 public:
  explicit Cursor(std::string_view text) : rest_(text) {}

  [[nodiscard]] bool at_end() const { return rest_.empty(); }
  bool skip(std::string_view one_of) {
    bool const found = !at_end() && one_of.find(rest_.front()) != std::string_view::npos;
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }
  /// -1 unless there are from `fewest` digits.
  int digits(int fewest, int most) {
    int value = 0;
    int count = 0;
    for (; count < most && !at_end() && rest_.front() >= '0' && rest_.front() <= '9'; ++count) {
      value = 10 * value + (rest_.front() - '0');
      rest_.remove_prefix(1);
    }
    return count >= fewest ? value : -1;
  }

 private:
  std::string_view rest_;
};

/// hh, hh:mm or hh:mm:ss with any fraction, with or without the colons.
std::optional<double> clock_time_in(Cursor& text) {
  double seconds = 0;
  for (int const unit : {3600, 60, 1}) {
    bool const expected = unit == 3600 || text.skip(":");
    int const value = text.digits(unit == 3600 ? 1 : 2, 2);
    if (value > (unit == 3600 ? 24 : 60) || (value < 0 && expected)) return std::nullopt;
    if (value < 0) return seconds;
    seconds += value * unit;
  }
  if (!text.skip(".,")) return seconds;
  for (double unit = 0.1;; unit /= 10) {
    int const digit = text.digits(1, 1);
    if (digit < 0) return seconds;
    seconds += digit * unit;
  }
}

/// ISO 8601, and the like with the year first.
std::optional<Time> time_in(std::string_view field) {
  Cursor text(field);
  int const year = text.digits(4, 4);
  int const fewest = text.skip("-/") ? 1 : 2;
  int const month = text.digits(fewest, 2);
  int const day = fewest == 2 || text.skip("-/") ? text.digits(fewest, 2) : -1;
  if (std::min({year, month, day}) < 0) return std::nullopt;
  std::chrono::year_month_day const date = std::chrono::year(year) / month / day;
  auto const of_day = text.skip("Tt ") ? clock_time_in(text) : 0;
  if (!date.ok() || !of_day) return std::nullopt;
  Time time{static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) * seconds_a_day +
            *of_day};

  text.skip(" ");
  bool const east = text.skip("+");
  if (east || text.skip("-")) {
    auto const offset = clock_time_in(text);
    if (!offset) return std::nullopt;
    time = {time.seconds + (east ? -*offset : *offset), true};
  } else if (text.skip("Zz") || (text.skip("U") && text.skip("T") && text.skip("C"))) {
    time.has_zone = true;
  }
  return text.at_end() ? std::optional(time) : std::nullopt;
}

std::vector<double> intervals_between(std::vector<Line> const& rows, std::vector<std::string> const& fields) {
  std::vector<double> intervals;
  std::optional<Time> last;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    auto const time = time_in(fields[i]);
    if (!time)
      rows[i].refuse(fmt::format("\"{}\" is no ISO 8601 time", fields[i]),
                     "Write it as 2024-03-01T14:00, with the year first");
    if (last && last->has_zone != time->has_zone)
      rows[i].refuse("some times have a zone and others have none", "Give one with each, or with none");
    if (last && time->seconds <= last->seconds) {
      rows[i].refuse(fmt::format("{} is not later than the time on line {}", fields[i], rows[i - 1].number),
                     "Sort the rows, keep one for each time, and use UTC where the clocks go back");
    }
    if (last) intervals.push_back(time->seconds - last->seconds);
    last = time;
  }
  return intervals;
}

}  // namespace

WindRecord read_series(std::vector<Line> const& rows, Columns const& columns, char separator) {
  std::vector<Blow> blows;
  std::vector<std::string> times;
  for (Line const& row : rows) {
    std::vector<std::string> const fields = row_of(row, columns, separator);
    times.push_back(fields[columns.time.value()]);
    blows.push_back(
        blow_in(row, fields[columns.speed.value()], columns.speed_unit, fields[columns.direction.value()]));
  }
  std::vector<double> intervals = intervals_between(rows, times);
  std::vector<double> sorted = intervals;
  std::ranges::sort(sorted);
  double const usual = sorted.empty() ? 3600 : sorted[(sorted.size() - 1) / 2];
  intervals.push_back(usual);

  WindRecord record{"wind CSV"};
  for (std::size_t i = 0; i < blows.size(); ++i) {
    bool const has_gap = intervals[i] > longest_interval * usual;
    record.blows.emplace_back(blows[i]).seconds = has_gap ? usual : intervals[i];
    if (has_gap) record.blows.push_back({.seconds = intervals[i] - usual, .is_gap = true});
  }
  return record;
}

}  // namespace slipface::wind_table
