#include "io/animation/curve.hpp"

#include "grid/affine.hpp"

namespace slipface {
namespace {

double bezier(std::array<double, 4> const& points, double t) {
  double const s = 1 - t;
  return s * s * (s * points[0] + 3 * t * points[1]) + t * t * (3 * s * points[2] + t * points[3]);
}

/// The parameter at which a cubic has come so far in time.
double parameter_at(Curve::Key const& key, double share) {
  if (key.reach_out == Curve::Key().reach_out && key.reach_in == key.reach_out) return share;
  double low = 0;
  for (int bit = 1; bit <= 40; ++bit) {
    double const tried = low + std::ldexp(1, -bit);
    if (bezier({0, key.reach_out, 1 - key.reach_in, 1}, tried) <= share) low = tried;
  }
  return low;
}

}  // namespace

double time_tolerance(double seconds) { return 1e-6 + 2e-7 * std::abs(seconds); }

std::size_t Curve::key_before(double seconds) const {
  auto const next = std::ranges::upper_bound(keys, seconds + time_tolerance(seconds), {}, &Key::time);
  return std::max<std::ptrdiff_t>(next - keys.begin() - 1, 0);
}

void Curve::sample(double seconds, double* result) const {
  std::size_t const index = key_before(seconds);
  Key const& key = keys[index];
  double const* from = &values[index * width];
  double const* to = from + width;
  if (index + 1 == keys.size() || seconds <= key.time + time_tolerance(seconds) || key.way == Way::hold) {
    std::copy(from, to, result);
    return;
  }
  double const span = keys[index + 1].time - key.time;
  double const share = (seconds - key.time) / span;
  if (is_rotation && key.way == Way::linear) {
    auto const turn_at = [](double const* four) {
      return Quaternion{four[3], {four[0], four[1], four[2]}}.normalised();
    };
    Quaternion const turn = slerp(turn_at(from), turn_at(to), share);
    *std::ranges::copy(turn.axle, result).out = turn.w;
    return;
  }
  double const parameter = parameter_at(key, share);
  for (int i = 0; i < width; ++i) {
    std::size_t const place = index * width + i;
    result[i] = key.way == Way::hold_next ? to[i]
                : key.way == Way::linear
                    ? from[i] + (to[i] - from[i]) * share
                    : bezier({from[i], from[i] + slopes_out[place] * key.reach_out * span,
                              to[i] - slopes_in[place + width] * key.reach_in * span, to[i]},
                             parameter);
  }
}

bool Curve::is_constant() const {
  auto const are_flat = [](std::vector<double> const& slopes) {
    return std::ranges::count(slopes, 0) == std::ssize(slopes);
  };
  return std::equal(values.begin() + width, values.end(), values.begin()) && are_flat(slopes_out) &&
         are_flat(slopes_in);
}

}  // namespace slipface
