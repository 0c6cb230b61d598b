#include "wind/record.hpp"

#include <cmath>

#include "grid/geometry.hpp"

namespace slipface {
namespace {

/// Maths libraries differ in the last bit; this rounds the difference away.
double rounded_share(double share) { return std::round(share * 0x1p20) * 0x1p-20; }

}  // namespace

double metres_a_second_in(WindUnit unit) {
  return std::array{1.0, 1 / 3.6, 1852.0 / 3600, 0.44704}.at(static_cast<std::size_t>(unit));
}

Heading heading_of(double degrees) {
  return {rounded_share(std::cos(radians(degrees))), -rounded_share(std::sin(radians(degrees)))};
}

Heading heading_along(double right, double down) {
  double const length = std::sqrt(right * right + down * down);
  return {rounded_share(right / length), rounded_share(down / length)};
}

double sand_flux(double speed, double gravity, double density) {
  constexpr double von_karman = 0.4;
  // Of 10 m over a roughness of 1 mm.
  constexpr double log_height = 4 * std::numbers::ln10;
  constexpr double threshold = 0.22;
  constexpr double air_density = 1.22;
  double const friction_speed = von_karman * speed / log_height;
  return 4.2 * air_density / (gravity * density) * friction_speed * friction_speed *
         std::max(friction_speed - threshold, 0.0);
}

void turn_to_picture(WindRecord& record, Heading east, Heading north) {
  for (Blow& blow : record.blows) {
    auto const [eastward, southward] = heading_of(blow.degrees);
    blow.degrees = degrees(
        std::atan2(southward * north[1] - eastward * east[1], eastward * east[0] - southward * north[0]));
  }
}

WindSummary summary_of(WindRecord const& record, double gravity, double density) {
  WindSummary summary;
  Heading net{};
  for (Blow const& blow : record.blows) {
    summary.seconds += blow.seconds;
    if (blow.is_gap) {
      ++summary.gaps;
      summary.gap_seconds += blow.seconds;
      continue;
    }
    double const flux = sand_flux(blow.speed, gravity, density);
    ++summary.readings;
    summary.calms += blow.speed == 0 ? 1 : 0;
    summary.weak += blow.speed > 0 && flux == 0 ? 1 : 0;
    summary.mean_speed += blow.speed * blow.seconds;
    summary.top_speed = std::max(summary.top_speed, blow.speed);
    summary.flux += flux * blow.seconds;
    for (int const axis : {0, 1}) net.at(axis) += flux * blow.seconds * heading_of(blow.degrees).at(axis);
  }
  if (summary.mean_speed == 0) return summary;
  summary.mean_speed /= summary.seconds - summary.gap_seconds;
  summary.flux /= summary.seconds;
  summary.net_flux = std::hypot(net[0], net[1]) / summary.seconds;
  if (summary.net_flux > 1e-5 * summary.flux)
    summary.resultant = std::fmod(degrees(std::atan2(-net[1], net[0])) + 360, 360);
  return summary;
}

}  // namespace slipface
