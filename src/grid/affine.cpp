#include "grid/affine.hpp"

#include <numbers>

namespace slipface {
namespace {

/// By its series, since maths libraries differ in the last bit.
double sine_of_degrees(double angle) {
  angle = std::remainder(angle, 360);
  if (std::abs(angle) > 90) angle = std::copysign(180, angle) - angle;
  if (std::abs(angle) == 90) return std::copysign(1, angle);
  double const x = angle * (std::numbers::pi / 180);
  double sum = 1;
  for (int n = 22; n > 0; n -= 2) sum = 1 - sum * x * x / (n * (n + 1));
  return x * sum;
}

Quaternion blend(Quaternion const& from, Quaternion const& to, double share) {
  return Quaternion{from.w + (to.w - from.w) * share, between(from.axle, to.axle, share)}.normalised();
}

}  // namespace

Quaternion Quaternion::about(int axis, double angle_degrees) {
  Quaternion turn{sine_of_degrees(90 - angle_degrees / 2)};
  turn.axle.at(axis) = sine_of_degrees(angle_degrees / 2);
  return turn;
}

Quaternion Quaternion::normalised() const {
  double const length = std::sqrt(w * w + squared_length(axle));
  return length == 0 ? Quaternion() : Quaternion{w / length, scaled(axle, 1 / length)};
}

Quaternion Quaternion::operator*(Quaternion const& first) const {
  return {w * first.w - dot(axle, first.axle),
          sum_of(sum_of(scaled(first.axle, w), scaled(axle, first.w)), cross(axle, first.axle))};
}

Point Quaternion::operator()(Point const& point) const {
  Point const once = cross(axle, point);
  return sum_of(point, scaled(sum_of(scaled(once, w), cross(axle, once)), 2));
}

Quaternion slerp(Quaternion from, Quaternion to, double share) {
  if (from.w * to.w + dot(from.axle, to.axle) < 0) to = {-to.w, scaled(to.axle, -1)};
  // A blend is exact half way, and after so many halvings it is within 1e-9 of a turn everywhere.
  for (int halving = 0; halving < 8; ++halving) {
    (share < 0.5 ? to : from) = blend(from, to, 0.5);
    share = share < 0.5 ? 2 * share : 2 * share - 1;
  }
  return blend(from, to, share);
}

}  // namespace slipface
