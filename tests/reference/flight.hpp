#pragma once

// A grain in the air, by the classical Runge-Kutta method. In metres and seconds, with Y up.

#include <array>
#include <cmath>

namespace reference {

/// Its place, and then its velocity.
using Flight = std::array<double, 6>;

/// It slows by `drag` times the square of its speed through a `wind`.
inline Flight flown(Flight state, double seconds, double drag, std::array<double, 3> const& wind) {
  auto const rate_at = [&](Flight const& start, Flight const& slope, double time) {
    Flight rate{};
    for (int i = 0; i < 3; ++i) {
      rate[i] = start[3 + i] + slope[3 + i] * time;
      rate[3 + i] = wind[i] - rate[i];
    }
    double const airspeed = std::hypot(rate[3], rate[4], rate[5]);
    for (int i = 3; i < 6; ++i) rate[i] *= drag * airspeed;
    rate[4] -= 9.81;
    return rate;
  };
  constexpr int steps = 16;
  double const step = seconds / steps;
  for (int taken = 0; taken < steps; ++taken) {
    Flight const a = rate_at(state, {}, 0);
    Flight const b = rate_at(state, a, step / 2);
    Flight const c = rate_at(state, b, step / 2);
    Flight const d = rate_at(state, c, step);
    for (int i = 0; i < 6; ++i) state[i] += step * (a[i] + 2 * b[i] + 2 * c[i] + d[i]) / 6;
  }
  return state;
}

}  // namespace reference
