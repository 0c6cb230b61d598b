#include "avalanche.hpp"

#include <cmath>

#include "inverses.hpp"

namespace reference {
namespace {

int rounded_outward(float value, float dither) {
  return (value < 0 ? -1 : 1) * whole(std::abs(value) + dither);
}

}  // namespace

Avalanche::Avalanche(Ground& ground)
    : drift{ground.heights.filled_with(0.0F), ground.heights.filled_with(0.0F)},
      peak_depth(ground.heights.filled_with(0)),
      peak_speed(ground.heights.filled_with(0.0F)),
      ground_(ground),
      bed_(ground.heights),
      rolling_(bed_.filled_with(0)),
      talus_(ground.heights),
      cracked_(rolling_),
      lift_(peak_speed),
      sink_(peak_speed),
      speed_(ground) {
  Givens const& givens = ground.givens;
  double const side = std::min(givens.cell_x, givens.cell_y);
  double const stop = std::min(givens.stop_slope, 0.998 * givens.start_slope);
  cell_ = side / givens.quantum;
  dt_ = givens.step_seconds / (side / std::sqrt(givens.gravity * side));
  stop_share_ = stop / givens.start_slope;
  gap_ = (givens.start_slope - stop) / (1 + givens.start_slope * stop);
  film_ = std::max(8, static_cast<int>(std::min(cell_ / 256, 0.005 / givens.quantum)));
  shallow_ = std::max(film_, static_cast<int>(std::min(cell_ / 2, 134217728.0)));
  double const least = ground.least_repose_step();
  double const wind_share =
      std::max((least - gap_ * cell_) / (least + least * least * gap_ / cell_), std::min(0.5, stop_share_));
  for (int const axis : {0, 1}) {
    closeness_[axis] = real(1 / ground.distance(axis));
    tilt_[axis] = ground.tilt(axis, wind_share);
  }
}

int Avalanche::felt(Place at, int height) const {
  return height + (ground_.surface(at) - ground_.height(at));
}

float Avalanche::stop_step(Place at) const {
  if (ground_.givens.repose_steps.empty()) return real(ground_.repose_step(at) * stop_share_);
  float const start = real(ground_.repose_step(at));
  return std::max((start - real(gap_ * cell_)) * inverse(1 + start * real(gap_ / cell_), 2),
                  start * real(std::min(0.5, stop_share_)));
}

int Avalanche::tilt(int axis, Place at) const {
  return ground_.givens.local_wind ? ground_.local_tilt(axis, stop_step(at)) : tilt_[axis];
}

float Avalanche::steepness(Place at, bool of_beds) const {
  auto const top = [&](Place place) {
    return felt(place,
                of_beds && !ground_.beyond(place) ? bed_[ground_.inside(place)] : ground_.height(place));
  };
  float sum = 0;
  for (int const axis : {0, 1}) {
    int drop = 0;
    if (!ground_.wall(at + unit[axis]))
      drop = std::max(drop, top(at) - top(at + unit[axis]) + tilt(axis, at));
    if (!ground_.wall(at - unit[axis]))
      drop = std::max(drop, top(at) - top(at - unit[axis]) - tilt(axis, at - unit[axis]));
    float const slope = real(drop) * closeness_[axis];
    sum += slope * slope;
  }
  return sum;
}

float Avalanche::agitation(Place at) const {
  float sum = 0;
  for (int const axis : {0, 1}) {
    float const back = speed_(axis, at - unit[axis]);
    sum += back * back + speed_(axis, at) * speed_(axis, at);
  }
  return sum;
}

float Avalanche::room(Place at, float steepness, float waking) const {
  float const start = start_step(at) * start_step(at);
  float const stop = bonded(at) ? start : stop_step(at) * stop_step(at);
  return (start + (stop - start) * waking - steepness) * near_inverse_root(steepness + 3 * start);
}

int Avalanche::new_bed(Place at, float room, int change) const {
  int const height = ground_.heights[at];
  int bed = std::min((still(at) ? height : bed_[at]) + change, room < 0 ? height - film_ : height);
  if (ground_.givens.bedrock.empty() && ground_.givens.edges != "open") return bed;
  bed = std::max(bed, std::min(ground_.rock(at) + 4, height));
  return still(at) && height - bed < film_ ? height : bed;
}

float Avalanche::grip(Place at, float depth) const {
  float const usual = real(std::min(0.45 * cell_, 0.2 / ground_.givens.quantum));
  float const thinness = std::max(1 - depth * near_inverse(usual + 0.6F * usual * ground_.mottle(at)), 0.0F);
  return 0.8F * (thinness * thinness);
}

float Avalanche::flank(Place at) const {
  if (falls(at)) return 0;
  auto const depth = [&](Place place) {
    if (ground_.wall(place)) place = at;
    return ground_.beyond(place) ? 0 : ground_.height(place) - bed_[ground_.inside(place)];
  };
  std::array<float, 2> flow{};
  std::array<float, 2> rise{};
  for (int const axis : {0, 1}) {
    flow[axis] = speed_(axis, at - unit[axis]) + speed_(axis, at);
    rise[axis] = real(depth(at + unit[axis]) - depth(at - unit[axis])) * closeness_[axis];
  }
  float const cross = flow[0] * rise[1] - flow[1] * rise[0];
  float const limit = 2 * 0.135F * real(cell_);
  return std::min(
      cross * cross * near_inverse((flow[0] * flow[0] + flow[1] * flow[1]) * (limit * limit) + 1e-12F), 1.0F);
}

Avalanche::Exchanged Avalanche::exchange(Place at, float dither) const {
  int const height = ground_.heights[at];
  float const per_cell = real(1 / cell_);
  float const slope = steepness(at, true);
  float const before = real(std::max(height - bed_[at], film_));
  float const waking =
      std::min(agitation(at) * (1 / 0.045F), 1.0F) * ((1 - grip(at, before)) * (1 - flank(at)));
  float const gain = room(at, slope, waking);

  float const excess = std::max(-gain, 0.0F);
  float const haste = 1 + std::min(excess * (2.0F * per_cell), 2.0F);
  float const share = std::min(real(2 * dt_ / std::sqrt(cell_)) * near_root(before + excess) * haste, 0.65F);
  float settling = real(0.12 * dt_ * std::sqrt(cell_)) * near_root(before);
  if (falls(at))
    settling *= 1 + 5.6F * std::max(1 - agitation(at) * near_inverse(before * (0.04F * per_cell)), 0.0F);

  Exchanged cell{.bed = new_bed(at, gain, rounded_outward(std::min(gain * share, settling), dither))};
  cell.rolling =
      std::min(height - cell.bed, static_cast<int>(std::min(0.4 * cell_ / (dt_ * dt_), 134217728.0)));
  float const limit = std::max(real(ground_.repose_step(at)), 1.1F * real(cell_));
  bool const is_on_rock = cell.bed <= ground_.rock(at) + 4;
  cell.cosine = over_root(real(cell_),
                          (is_on_rock ? slope : std::min(slope, limit * limit)) + real(cell_) * real(cell_));
  cell.friction = cell.cosine * with_yield_stress(at, stop_step(at), cell.rolling);
  if (will_fall(at, cell.rolling)) accelerate(at, before, cell);
  return cell;
}

bool Avalanche::blocked(int axis, Place at) const {
  return ground_.wall(at) || ground_.wall(at + unit[axis]);
}

Avalanche::Ways Avalanche::thrusts(Place at, float cosine) const {
  Ways found{};
  for (int const axis : {0, 1}) {
    for (int const forward : {0, 1}) {
      Place const face = forward == 1 ? at : at - unit[axis];
      if (blocked(axis, face)) continue;
      Place const other = forward == 1 ? at + unit[axis] : face;
      float const sign = forward == 1 ? 1 : -1;
      int const drop = ground_.surface(face) - ground_.surface(face + unit[axis]) + tilt(axis, face);
      float const whole_drop = real(drop) + sign * (lifted_drop(at, other) + clod_drop(at, other));
      float const along = cosine * (whole_drop * closeness_[axis]) + speed_(axis, face) * real(cell_ / dt_);
      found[axis][forward] = std::max(sign * along, 0.0F);
    }
  }
  return found;
}

Avalanche::Ways Avalanche::leaving_speeds(Place at, Ways thrusts, Exchanged const& cell) const {
  float const across = thrusts[0][0] + thrusts[0][1];
  float const down = thrusts[1][0] + thrusts[1][1];
  float const square = across * across + down * down;
  float const friction = cell.friction;
  if (square <= friction * friction) return {};
  float const to_speed = real(dt_ / cell_);
  float const drag = (square - friction * friction) * near_inverse_root(square + 3 * (friction * friction)) *
                     (cell.cosine * real(ground_.givens.drag * dt_ * dt_));
  float const emptying = real(0.99 / dt_) * (falls(at) ? 0.875F : 1);
  float const kept = std::min((to_speed - over_root(to_speed * friction, square)) *
                                  (1 - drag * low_inverse(real(rolling(at)) + drag)),
                              emptying * low_inverse(across + down));
  for (auto& pair : thrusts) pair = {pair[0] * kept, pair[1] * kept};
  return thrusts;
}

void Avalanche::note_peaks(Faces<float> const& slid) {
  for (Place const at : bed_.places()) {
    float const across = slid(0, at - unit[0]) + slid(0, at);
    float const down = slid(1, at - unit[1]) + slid(1, at);
    if (ground_.wall(at) || rolling(at) < film_ || (across == 0 && down == 0)) continue;
    peak_depth[at] = std::max(peak_depth[at], rolling(at));
    peak_speed[at] = std::max(peak_speed[at], across * across + down * down);
  }
}

float Avalanche::mixed_speed(int axis, Place at, Faces<float> const& slid, Faces<int> const& flux) const {
  if (blocked(axis, at)) return 0;
  Place const along = unit[axis];
  Place const aside = unit[1 - axis];
  // Twice what enters the face's share of the ground from each side, and the face that it comes from.
  std::array<std::pair<int, Place>, 4> const sides{
      {{flux(axis, at - along) + flux(axis, at), at - along},
       {flux(1 - axis, at - aside) + flux(1 - axis, at - aside + along), at - aside},
       {-flux(axis, at + along) - flux(axis, at), at + along},
       {-flux(1 - axis, at) - flux(1 - axis, at + along), at + aside}}};
  int mass = rolling(at) + rolling(at + along) + 9;
  std::array<float, 4> gains{};
  for (std::size_t i = 0; i < sides.size(); ++i) {
    mass += sides[i].first;
    gains[i] = real(std::max(sides[i].first, 0)) * (slid(axis, sides[i].second) - slid(axis, at));
  }
  float const mixed =
      slid(axis, at) + ((gains[0] + gains[1]) + (gains[2] + gains[3])) * near_inverse(real(mass));
  return after_impact(mixed, slid(axis, at) > 0 ? at + along : at, slid) + 1.5F - 1.5F;
}

void Avalanche::ride(Grid<float>& values, Place gain, Faces<int> const& flux) const {
  Grid<float> const before = values;
  for (Place const at : bed_.places()) {
    std::array<std::pair<int, Place>, 4> const sides{{{flux(0, at - unit[0]), {-1, 0}},
                                                      {-flux(0, at), {1, 0}},
                                                      {flux(1, at - unit[1]), {0, -1}},
                                                      {-flux(1, at), {0, 1}}}};
    int mass = rolling(at) + 5;
    for (auto const& [amount, way] : sides) mass += amount;
    for (auto const& [amount, way] : sides) {
      if (amount <= 0) continue;
      float const theirs = before[ground_.inside(at + way)] - real(gain.x * way.x + gain.y * way.y);
      values[at] += real(amount) * inverse(real(mass), 2) * (theirs - before[at]);
    }
  }
}

void Avalanche::step(std::uint32_t number) {
  auto const dither = [&](Place at) { return real(ground_.row_key(at.y, number) >> 8U) / 16777216; };
  Grid<Exchanged> cells = bed_.filled_with(Exchanged{});
  Grid<int> talus = talus_;
  Grid<int> cracked = bed_.filled_with(0);
  for (Place const at : bed_.places()) {
    cells[at] = ground_.wall(at) ? Exchanged{.bed = bed_[at]} : exchange(at, dither(at));
    if (ground_.wall(at) || ground_.givens.strength.empty()) continue;
    talus[at] = new_talus(at);
    cracked[at] = cracks(at) ? 1 : 0;
  }
  talus_ = std::move(talus);
  cracked_ = std::move(cracked);
  for (Place const at : bed_.places()) {
    bed_[at] = cells[at].bed;
    rolling_[at] = cells[at].rolling;
    lift_[at] = cells[at].lift;
    sink_[at] = cells[at].sink;
  }

  // The faces on an open edge belong to places beyond it.
  std::vector<Place> const owners = bed_.places(ground_.givens.edges == "open" ? 1 : 0);
  Faces<float> slid(ground_);
  Grid<float> carried = bed_.filled_with(0.0F);
  for (Place const at : bed_.places()) {
    if (rolling(at) < film_) continue;
    Ways const pushed = thrusts(at, cells[at].cosine);
    Ways const speeds = leaving_speeds(at, pushed, cells[at]);
    carried[at] = ground_.slowed(at, carried_depth(at, pushed) * cells[at].cosine);
    for (int const axis : {0, 1}) {
      slid(axis, at - unit[axis]) -= speeds[axis][0];
      slid(axis, at) += speeds[axis][1];
    }
  }
  note_peaks(slid);

  Faces<int> flux(ground_);
  for (Place const at : owners) {
    for (int const axis : {0, 1}) {
      if (slid(axis, at) == 0) continue;
      Place const giver = slid(axis, at) < 0 ? at + unit[axis] : at;
      float const amount = slid(axis, at) * (carried[ground_.inside(giver)] * real(dt_ * closeness_[axis]));
      flux(axis, at) = rounded_outward(amount + evened(axis, at, slid(axis, at)), dither(at));
    }
  }

  Grid<int> left = bed_.filled_with(0);
  for (Place const at : owners) {
    for (int const axis : {0, 1}) {
      speed_(axis, at) = mixed_speed(axis, at, slid, flux);
      int const amount = std::abs(flux(axis, at));
      if (amount == 0) continue;
      auto const [giver, taker] =
          flux(axis, at) > 0 ? std::pair(at, at + unit[axis]) : std::pair(at + unit[axis], at);
      ground_.heights[ground_.inside(giver)] -= amount;
      left[ground_.inside(giver)] += amount;
      if (ground_.beyond(taker)) {
        ground_.removed += amount;
      } else {
        ground_.heights[ground_.inside(taker)] += amount;
      }
    }
  }
  for (Place const at : left.places()) ground_.outflow[at] += real(left[at]);
  ride(sink_, {}, flux);
  for (int const axis : {0, 1}) {
    ride(drift[axis], Place{} - unit[axis], flux);
    for (float& value : drift[axis].cells) value = std::abs(value) > 1.0F / 1048576 ? value : 0;
  }
  ground_.feed(number);
}

Grid<int> Avalanche::unstable_cells() const {
  Grid<int> unstable = bed_.filled_with(0);
  for (Place const at : unstable.places()) {
    if (ground_.wall(at)) continue;
    float const gain = room(at, std::max(steepness(at, true), steepness(at, false)), 0);
    int const bed = new_bed(at, gain, whole(std::min(gain, 0.0F)));
    unstable[at] = agitation(at) > 0 || bed < ground_.heights[at] ? 1 : 0;
  }
  return unstable;
}

}  // namespace reference
