#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "base/names.hpp"

namespace slipface {

inline constexpr double seconds_a_day = 86400;
inline constexpr double seconds_a_year = 365.25 * seconds_a_day;
/// In metres a second. No station has measured a faster one.
inline constexpr double fastest_wind = 120;

enum class WindUnit { metres_a_second, km_an_hour, knots, miles_an_hour };
template <>
inline constexpr auto names_of<WindUnit> = name_list("m/s", "km/h", "knots", "mph");

[[nodiscard]] double metres_a_second_in(WindUnit unit);

/// Shares to the right and down the picture, of length 1.
using Heading = std::array<double, 2>;

/// For 0 degrees to the right, and 90 up.
[[nodiscard]] Heading heading_of(double degrees);
/// Likewise, of any vector but 0.
[[nodiscard]] Heading heading_along(double right, double down);

/// The sand that a wind of `speed`, 10 m above flat ground, carries past a metre of its front: square metres
/// a second. It is 0 under 5.1 m/s.
[[nodiscard]] double sand_flux(double speed, double gravity, double density);

/// A stretch of time with one wind.
struct Blow {
  double seconds = 0;
  /// 0 where the record has a gap.
  double speed = 0;
  /// Where it blows to, as `heading_of` takes it.
  double degrees = 0;
  bool is_gap = false;
};

/// Winds in the order in which they blow. It loops.
struct WindRecord {
  std::string format;
  std::vector<Blow> blows;
  /// False for a rose, whose blows add up to a second.
  bool is_timed = true;
  /// That in which the file's speeds were taken.
  WindUnit unit = WindUnit::metres_a_second;
  std::vector<std::string> warnings;

  [[nodiscard]] static WindRecord steady(double degrees, double speed) {
    return {"steady", {{1, speed, degrees}}, false};
  }
};

/// For a picture whose top is not north. `east` and `north` are where those lie in it.
void turn_to_picture(WindRecord& record, Heading east, Heading north);

struct WindSummary {
  double seconds = 0;
  /// Counts of blows: those that were measured, those of them with no wind, and with too little to move sand.
  std::size_t readings = 0, calms = 0, weak = 0;
  std::size_t gaps = 0;
  double gap_seconds = 0;
  /// Over the time that was measured.
  double mean_speed = 0;
  double top_speed = 0;
  /// The mean of `sand_flux`, in all directions and as a vector's length.
  double flux = 0, net_flux = 0;
  /// Where the sand goes to, from 0 to 360 degrees. Unset if it goes nowhere.
  std::optional<double> resultant;
};

[[nodiscard]] WindSummary summary_of(WindRecord const& record, double gravity, double density);

}  // namespace slipface
