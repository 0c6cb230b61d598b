#include "grid/height_codec.hpp"

#include <algorithm>
#include <cmath>

namespace slipface {
namespace {

/// Room above and below the input for what emitters and colliders do, in repose steps, besides a cone as
/// wide as the map.
constexpr double spare_steps = 8192;

double power_of_two_at_most(double value) { return std::ldexp(1.0, std::ilogb(value)); }

}  // namespace

std::optional<HeightCodec> HeightCodec::fit(double lowest, double highest, double least_step,
                                            double greatest_step, int side) {
  double const relief = highest - lowest;
  double const wanted_reach = 1.5 * relief + (side + spare_steps) * greatest_step;
  double const quantum = std::min(2 * power_of_two_at_most(wanted_reach / height_limit),
                                  power_of_two_at_most(least_step / least_repose_step));
  if (0.75 * relief > height_limit * quantum) return std::nullopt;
  return HeightCodec(quantum, std::floor((lowest + highest) / 2 / quantum) * quantum);
}

Quanta HeightCodec::encode_ceiling(double height) const {
  return static_cast<Quanta>(
      std::clamp<double>(std::floor((height - datum_) * per_unit_), -height_limit, height_limit));
}

Quanta HeightCodec::encode_length(double length) const {
  return static_cast<Quanta>(
      std::clamp(std::floor(length * per_unit_ + 0.5), -2.0 * height_limit, 2.0 * height_limit));
}

}  // namespace slipface
