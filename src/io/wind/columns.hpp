#pragma once

// What the names in a header mean: our own, and those of the providers of weather data.

#include "io/wind/table.hpp"

namespace slipface::wind_table {

enum class Provider { none, iowa, noaa_isd, noaa_lcd, meteostat, aeolis };

struct Columns {
  using Place = std::optional<std::size_t>;

  /// One column; or a date and a time of day; or a year, a month, a day, and perhaps an hour and a minute.
  std::vector<std::size_t> time;
  Place speed, direction, share;
  /// In place of a speed and a direction: the parts of the wind toward the east and the north.
  Place eastward, northward;
  Place station;
  /// Unset if nothing tells it.
  std::optional<WindUnit> unit;
  Provider provider = Provider::none;
  std::size_t count = 0;

  [[nodiscard]] double speed_unit() const {
    return metres_a_second_in(unit.value_or(WindUnit::metres_a_second));
  }
};

[[nodiscard]] bool names_wind(Line const& line);
/// The fields of a line that may be a comment.
[[nodiscard]] std::vector<std::string> names_in(Line line);
/// Refuses a header that lacks something, or is ambiguous. If `unit_is_given`, a speed's unit may be in any
/// script.
[[nodiscard]] Columns columns_in(Line const& header, bool unit_is_given);
/// If `line` gives the columns' units, takes the speed's, and returns true.
bool take_units(Line const& line, Columns& columns);

inline constexpr std::string_view forms =
    "Give a CSV with the columns time, speed and direction, an .epw file, or rows of direction, speed and "
    "share";

}  // namespace slipface::wind_table
