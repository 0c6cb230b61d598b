#include "io/wind/times.hpp"

#include <algorithm>
#include <chrono>
#include <span>

#include "base/text.hpp"

namespace slipface::wind_table {
namespace {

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

bool is_digits(std::string_view text, std::size_t fewest, std::size_t most) {
  return text.size() >= fewest && text.size() <= most &&
         text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// As 2024030114, or with minutes too.
std::optional<Time> compact_time_in(std::string_view field) {
  if (!is_digits(field, 10, 14) || !(field.starts_with("19") || field.starts_with("20"))) return std::nullopt;
  return time_in(fmt::format("{}T{}", field.substr(0, 8), field.substr(8)));
}

std::optional<Time> plain_seconds_in(std::string_view field) {
  auto const seconds = number_in(std::string(field));
  return seconds && std::abs(*seconds) < 1e12 ? std::optional(Time{*seconds}) : std::nullopt;
}

std::optional<Time> unix_time_in(std::string_view field) {
  return is_digits(field, 9, 10) ? plain_seconds_in(field) : std::nullopt;
}

double lower_median(std::span<double const> values) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  return sorted[(sorted.size() - 1) / 2];
}

}  // namespace

std::string time_text(std::vector<std::string> const& fields, Columns const& columns) {
  constexpr std::array<std::string_view, 5> marks{"", "-", "-", " ", ":"};
  if (columns.time.size() == 2) return fields[columns.time[0]] + " " + fields[columns.time[1]];
  std::string text;
  for (std::size_t part = 0; part < columns.time.size(); ++part)
    text += fmt::format("{}{:0>{}}", marks.at(part), fields[columns.time[part]], part > 0 ? 2 : 1);
  return text;
}

std::vector<double> times_of(std::vector<Line> const& rows, std::vector<std::string> const& texts,
                             Provider provider, bool may_repeat) {
  auto* read = provider == Provider::aeolis ? plain_seconds_in : time_in;
  for (auto* const other : {compact_time_in, unix_time_in}) {
    if (read == time_in &&
        std::ranges::all_of(texts, [&](std::string const& text) { return other(text).has_value(); }))
      read = other;
  }
  std::vector<double> times;
  bool has_zone = false;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    auto const time = read(texts[i]);
    if (!time)
      rows[i].refuse(fmt::format("\"{}\" is no ISO 8601 time", texts[i]),
                     "Write it as 2024-03-01T14:00, with the year first");
    if (i > 0 && has_zone != time->has_zone)
      rows[i].refuse("some times have a zone and others have none", "Give one with each, or with none");
    if (i > 0 && (time->seconds < times.back() || (time->seconds == times.back() && !may_repeat))) {
      rows[i].refuse(fmt::format("{} is not later than the time on line {}", texts[i], rows[i - 1].number),
                     "Sort the rows, keep one for each time, and use UTC where the clocks go back");
    }
    has_zone = time->has_zone;
    times.push_back(time->seconds);
  }
  return times;
}

std::vector<double> usual_intervals(std::vector<double> const& times) {
  constexpr double hour = 3600;
  // How many intervals are looked at on each side, and how many it takes to tell.
  constexpr std::size_t most = 6;
  constexpr std::size_t fewest = 3;
  std::vector<double> intervals;
  for (std::size_t i = 1; i < times.size(); ++i) intervals.push_back(times[i] - times[i - 1]);
  double const overall = intervals.empty() ? hour : lower_median(intervals);
  // An airport's special reports may come on both sides of one quiet stretch of its routine.
  double routine = 0;
  for (std::size_t i = 2; i < intervals.size(); ++i) {
    if (intervals[i] <= hour && intervals[i] == intervals[i - 1] && intervals[i] == intervals[i - 2])
      routine = std::max(routine, intervals[i]);
  }
  std::vector<double> usual;
  std::span<double const> const all(intervals);
  for (std::size_t i = 0; i < times.size(); ++i) {
    std::span const later = all.subspan(std::min(i + 1, all.size()));
    double near = 0;
    for (auto const side :
         {all.first(i).last(std::min(i, most)), later.first(std::min(later.size(), most))}) {
      if (side.size() >= fewest) near = std::max(near, lower_median(side));
    }
    usual.push_back(std::max(near > 0 ? near : overall, i < all.size() ? routine : 0));
  }
  return usual;
}

}  // namespace slipface::wind_table
