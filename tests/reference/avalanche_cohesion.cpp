// Banks that hold, crack, and come to lie as clods.

#include <cmath>

#include "avalanche.hpp"
#include "inverses.hpp"

namespace reference {

int Avalanche::new_talus(Place at) const {
  int const height = ground_.heights[at];
  std::array<int, 2> lower{height, height};
  for (int const axis : {0, 1}) {
    for (Place const other : {at - unit[axis], at + unit[axis]}) {
      if (!ground_.wall(other))
        lower[axis] = std::min(lower[axis],
                               ground_.beyond(other) ? ground_.height(other) : talus_[ground_.inside(other)]);
    }
  }
  auto const rise = [&](double distance) { return whole(real(ground_.repose_step(at)) * real(distance)); };
  double const diagonal =
      std::sqrt(ground_.distance(0) * ground_.distance(0) + ground_.distance(1) * ground_.distance(1));
  int const talus = std::min({lower[0] + rise(ground_.distance(0)), lower[1] + rise(ground_.distance(1)),
                              (lower[0] >> 1) + (lower[1] >> 1) + rise(diagonal / 2)});
  return std::min(std::max(talus, ground_.rock(at)), height);
}

bool Avalanche::cracks(Place at) const {
  float const strength = ground_.givens.strength[at];
  if (strength <= 0) return false;
  int const height = ground_.heights[at];
  float const over = real(height - new_talus(at));
  if (over >= 1.15F * strength || (cracked_[at] == 1 && real(height - bed_[at]) > 0.04F * strength))
    return true;
  if (over <= 0.08F * strength) return false;
  bool is_beside_crack = false;
  bool is_crest = false;
  for (int const axis : {0, 1}) {
    float const step = real(ground_.repose_step(at)) * real(ground_.distance(axis));
    int low_sides = 0;
    for (Place const other : {at - unit[axis], at + unit[axis]}) {
      if (ground_.wall(other)) continue;
      float const rise = real(ground_.height(other) - height);
      low_sides += -rise > 0.9F * step ? 1 : 0;
      if (ground_.beyond(other) || cracked_[ground_.inside(other)] == 0) continue;
      if (rise > step / 2) return true;
      is_beside_crack = true;
    }
    is_crest = is_crest || low_sides == 2;
  }
  return cracked_[at] == 1 || (is_beside_crack && is_crest);
}

bool Avalanche::bonded(Place at) const {
  return !ground_.givens.strength.empty() && ground_.givens.strength[at] > 0 && !cracks(at);
}

float Avalanche::start_step(Place at) const {
  return std::max(real(ground_.repose_step(at)), bonded(at) ? 4.7F * real(cell_) : 0);
}

float Avalanche::with_yield_stress(Place at, float friction, int depth) const {
  if (ground_.givens.strength.empty()) return friction;
  double const slope = ground_.givens.start_slope;
  float const yield = ground_.givens.strength[at] *
                      real(0.25 * cell_ / (4 * (slope + std::sqrt(1 + slope * slope)))) *
                      near_inverse(real(depth) + 1);
  float const steepest =
      std::min(start_step(at), std::max(real(ground_.repose_step(at)), 1.3F * real(cell_)));
  return std::max(friction, std::min(friction + yield, 0.98F * steepest));
}

float Avalanche::clod_drop(Place from, Place to) const {
  if (ground_.givens.strength.empty() || ground_.beyond(to)) return 0;
  float const own = ground_.givens.strength[from];
  float const other = ground_.givens.strength[ground_.inside(to)];
  float const tallest = std::min(0.3F * std::min(own, other), falling_part(from, to) * real(2 * cell_));
  float const sinking = std::max(-(sink_[from] + sink_[ground_.inside(to)]), 0.0F);
  float const landed = std::max(1 - sinking * (near_inverse_root(falling_part(from, to) + 1) * 3), 0.0F);
  float const stirred = std::min(agitation(from) * (60 * near_inverse(falling_part(from, to) + 1)), 1.0F);
  return tallest * (landed * stirred) * ((real(bits_of(other) % 256) - real(bits_of(own) % 256)) / 256);
}

}  // namespace reference
