// What only a falling layer does.

#include "avalanche.hpp"
#include "inverses.hpp"

namespace reference {
namespace {

/// value / (1 + loss)
float lessened(float value, float loss) { return value - value * (loss * low_inverse(1 + loss)); }

/// Between 0 and `limit`, which may have either sign.
float up_to(float value, float limit) {
  return std::clamp(value, std::min(limit, 0.0F), std::max(limit, 0.0F));
}

}  // namespace

float Avalanche::deep_part(int depth) const { return real(std::max(depth - shallow_, 0)) * real(1 / cell_); }

float Avalanche::spreading(Faces<float> const& speeds, Place at) const {
  return (speeds(0, at) - speeds(0, at - unit[0])) * closeness_[0] +
         (speeds(1, at) - speeds(1, at - unit[1])) * closeness_[1];
}

float Avalanche::falling_part(Place at, Place other) const {
  return falls(at) && falls(other) ? deep_part(std::min(rolling(at), rolling(other))) : 0;
}

bool Avalanche::will_fall(Place at, int depth) const {
  if (depth <= shallow_) return false;
  if (falls(at) || (!ground_.givens.strength.empty() && ground_.givens.strength[at] > 0)) return true;
  if (std::ranges::any_of(unit, [&](Place way) { return falls(at + way) || falls(at - way); })) return true;
  float const brink = std::max(real(ground_.repose_step(at)), 1.2F * real(cell_));
  return steepness(at, false) > brink * brink && deep_part(depth) > 3.5F;
}

void Avalanche::accelerate(Place at, float before, Exchanged& cell) const {
  float const dt = real(dt_);
  float const depth = real(cell.rolling);
  float const deep = deep_part(cell.rolling);
  float const half_cliff = 1.0F * real(cell_);
  float const cliff = steepness(at, true) * low_inverse(steepness(at, true) + half_cliff * half_cliff);
  float const fresh = std::max(depth - before, 0.0F) * low_inverse(depth + real(cell_));
  float lift = lift_[at] + fresh * cliff * (-0.98F - lift_[at]);

  float const rate = near_inverse(std::max(deep, 1.0F));
  float const beats = dt * near_root(rate);
  float const stable = 0.45F / 0.63F * (rate * near_inverse(dt * dt));
  float const spring = std::min(7.5F, stable) * (dt * rate);
  float sink = lessened(sink_[at], 0.97F * beats);
  lift = lessened(lift, 0.22F * beats) - spring * (sink + 0.63F * deep * spreading(speed_, at));
  cell.lift = std::clamp(lessened(lift, dt * spring) + 1e-6F, -7.0F, std::min(6.0F, 0.45F * stable));
  if (cell.lift == 0) return;
  sink += dt * cell.lift;
  cell.sink = sink > 0 ? lessened(std::max(sink - dt * 0.55F, 0.0F), 4.6F * beats) : sink;
}

float Avalanche::lifted_drop(Place from, Place to) const {
  float const own = real(rolling(from));
  float const other = real(rolling(to));
  bool const is_rim = ground_.beyond(to);
  float const own_push = lift_[from] * own;
  float const other_push = is_rim ? 0 : lift_[ground_.inside(to)] * other;
  float const step = real(bed_[from] - (is_rim ? ground_.height(to) : bed_[ground_.inside(to)]));
  float const scarp = up_to(step, other - own);
  return (own_push * own - other_push * other + (own_push + other_push) * scarp) * inverse(own + other + 1);
}

float Avalanche::carried_depth(Place at, Ways const& thrusts) const {
  float held = 0;
  for (int const axis : {0, 1}) {
    for (int const forward : {0, 1}) {
      Place const way = forward == 1 ? unit[axis] : Place{} - unit[axis];
      if (!falls(at - way)) continue;
      int const behind = rolling(at - way) - std::max(rolling(at), shallow_);
      held +=
          thrusts[axis][forward] * (real(std::max(std::min(behind, rolling(at) - rolling(at + way)), 0)) / 2);
    }
  }
  return real(rolling(at)) -
         held * low_inverse((thrusts[0][0] + thrusts[0][1]) + (thrusts[1][0] + thrusts[1][1]) + 1);
}

float Avalanche::evened(int axis, Place at, float speed) const {
  Place const next = at + unit[axis];
  float const deep = falling_part(at, next);
  if (deep == 0) return 0;
  float const rate = 0.22F * real(dt_) * std::min(near_root(deep), 3.0F * std::abs(speed));
  float const limit = std::min(rate * real(cell_), deep * real(cell_ / 32));
  float const drop =
      up_to(real(ground_.height(at) - ground_.height(next)), real(rolling(at) - rolling(next))) *
      real(1 / (ground_.distance(axis) * ground_.distance(axis)));
  return std::clamp(rate * drop, -limit, limit) * std::min(ground_.slowed(at, 1), ground_.slowed(next, 1));
}

float Avalanche::after_impact(float speed, Place into, Faces<float> const& slid) const {
  if (!falls(into)) return speed;
  float const deep = deep_part(rolling(into));
  float const closing = std::max(-spreading(slid, into), 0.0F);
  return lessened(speed, 1.1F * real(dt_) * closing * (deep * near_inverse(deep + 1.3F)));
}

}  // namespace reference
