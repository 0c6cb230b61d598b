// The sand's force is a limit, like friction: it jumps as the speed passes 0. So the step is implicit, and a
// body that can be borne stops exactly.

#include "contact/forces/sinking.hpp"

#include <algorithm>
#include <cmath>

namespace slipface::contact {

void Sinking::choose_trials(double gain, double least) {
  trials = {-least,           least,        speed - gain,    speed - gain / 4, speed - least,
            speed + gain / 4, speed + gain, speed + 4 * gain};
  std::ranges::sort(trials);
}

void Sinking::accelerate(double mass, double gravity, double seconds, double least) {
  mass += weight / gravity;
  auto const support_at = [&](double tried) {
    auto const next = std::ranges::upper_bound(trials, tried) - trials.begin();
    if (next == 0 || next == trial_speeds) return next == 0 ? support.front() : support.back();
    double const share = (tried - trials.at(next - 1)) / (trials.at(next) - trials.at(next - 1));
    return support.at(next - 1) + share * (support.at(next) - support.at(next - 1));
  };
  auto const excess_at = [&](double tried) {
    double const descent = std::max(-tried, 0.0);
    // Let go on the surface, a body would overshoot to twice the depth that bears it. This damping sets it
    // down gently instead. It is at most the weight, so an impact hardly feels it, and it fades for a body
    // that rolls or slides.
    double const damping =
        2 * std::sqrt(mass * stiffness) * descent * descent / (descent + 8 * rubbing + least);
    return mass * ((tried - speed) / seconds + gravity) - support_at(tried) - stiffness * descent * seconds -
           std::min(damping, mass * gravity);
  };
  auto const [weakest, strongest] = std::ranges::minmax(support);
  double low = std::min(speed, 0.0) - (gravity - std::min(weakest, 0.0) / mass) * seconds;
  double high = std::max(speed, 0.0) + std::max(strongest, 0.0) / mass * seconds;
  for (int round = 0; round < 60; ++round) (excess_at((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
  speed = std::abs(low) > least ? low : 0;
}

}  // namespace slipface::contact
