#include "avalanche.hpp"

#include <cmath>

#include "inverses.hpp"

namespace reference {
namespace {

constexpr std::array<Place, 2> unit{{{1, 0}, {0, 1}}};

float close_inverse(float value) {
  float guess = near_inverse(value);
  for (int round = 0; round < 2; ++round) guess *= 2 - value * guess;
  return guess;
}

/// dividend / sqrt(value), by one step of Newton's method.
float over_root(float dividend, float value) {
  float const guess = near_inverse_root(value);
  return dividend / 2 * guess * (3 - value * guess * guess);
}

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
      speed_(ground) {
  Givens const& givens = ground.givens;
  double const side = std::min(givens.cell_x, givens.cell_y);
  double const stop = std::min(givens.stop_slope, 0.998 * givens.start_slope);
  cell_ = side / givens.quantum;
  dt_ = givens.step_seconds / (side / std::sqrt(givens.gravity * side));
  stop_share_ = stop / givens.start_slope;
  gap_ = (givens.start_slope - stop) / (1 + givens.start_slope * stop);
  film_ = std::max(8, static_cast<int>(std::min(cell_ / 256, 0.005 / givens.quantum)));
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
  return std::max((start - real(gap_ * cell_)) * close_inverse(1 + start * real(gap_ / cell_)),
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

bool Avalanche::bonded(Place at) const {
  return !ground_.givens.strength.empty() &&
         real(ground_.heights[at] - new_talus(at)) < ground_.givens.strength[at];
}

float Avalanche::start_step(Place at) const {
  return std::max(real(ground_.repose_step(at)), bonded(at) ? 4.7F * real(cell_) : 0);
}

int Avalanche::new_bed(Place at, float steepness, float settling, float share, float dither) const {
  int const height = ground_.heights[at];
  bool const still = agitation(at) == 0;
  float const start = start_step(at) * start_step(at);
  float const stop = bonded(at) ? start : stop_step(at) * stop_step(at);
  float const holds = start + (stop - start) * (1 / 0.045F) * std::min(agitation(at), 0.045F);
  float const room = (holds - steepness) * near_inverse_root(steepness + 3 * start) * share;
  int bed = std::min((still ? height : bed_[at]) + rounded_outward(std::min(room, settling), dither), height);
  if (steepness > holds) bed = std::min(bed, height - film_);
  if (ground_.givens.bedrock.empty() && ground_.givens.edges != "open") return bed;
  bed = std::max(bed, std::min(ground_.rock(at) + 4, height));
  return still && height - bed < film_ ? height : bed;
}

bool Avalanche::blocked(int axis, Place at) const {
  return ground_.wall(at) || ground_.wall(at + unit[axis]);
}

std::array<std::array<float, 2>, 2> Avalanche::leaving_speeds(Place at, float cosine) const {
  if (ground_.wall(at) || rolling(at) < film_) return {};
  std::array<std::array<float, 2>, 2> thrusts{};
  for (int const axis : {0, 1}) {
    for (int const forward : {0, 1}) {
      Place const face = forward == 1 ? at : at - unit[axis];
      if (blocked(axis, face)) continue;
      int const drop = ground_.surface(face) - ground_.surface(face + unit[axis]) + tilt(axis, face);
      float const along = cosine * (real(drop) * closeness_[axis]) + speed_(axis, face) * real(cell_ / dt_);
      thrusts[axis][forward] = std::max(forward == 1 ? along : -along, 0.0F);
    }
  }
  float const across = thrusts[0][0] + thrusts[0][1];
  float const down = thrusts[1][0] + thrusts[1][1];
  float const square = across * across + down * down;
  float const depth = real(rolling(at));
  float friction = stop_step(at);
  if (!ground_.givens.strength.empty()) {
    double const slope = ground_.givens.start_slope;
    float const yield = ground_.givens.strength[at] *
                        real(0.1 * cell_ / (4 * (slope + std::sqrt(1 + slope * slope)))) *
                        near_inverse(depth + 1);
    friction = std::max(friction, std::min(friction + yield, 0.98F * start_step(at)));
  }
  friction *= cosine;
  if (square <= friction * friction) return {};
  float const to_speed = real(dt_ / cell_);
  float const drag = (square - friction * friction) * near_inverse_root(square + 3 * (friction * friction)) *
                     (cosine * real(ground_.givens.drag * dt_ * dt_));
  float const kept =
      std::min((to_speed - over_root(to_speed * friction, square)) * (1 - drag * low_inverse(depth + drag)),
               real(0.99 / dt_) * low_inverse(across + down));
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
  return (slid(axis, at) + 1.5F) +
         ((gains[0] + gains[1]) + (gains[2] + gains[3])) * near_inverse(real(mass)) - 1.5F;
}

void Avalanche::mix_drift(Faces<int> const& flux) {
  auto const before = drift;
  for (Place const at : bed_.places()) {
    std::array<std::pair<int, Place>, 4> const sides{{{flux(0, at - unit[0]), {-1, 0}},
                                                      {-flux(0, at), {1, 0}},
                                                      {flux(1, at - unit[1]), {0, -1}},
                                                      {-flux(1, at), {0, 1}}}};
    int mass = rolling(at) + 5;
    for (auto const& [amount, way] : sides) mass += amount;
    for (int const axis : {0, 1}) {
      float& own = drift[axis][at];
      for (auto const& [amount, way] : sides) {
        if (amount <= 0) continue;
        float const theirs = before[axis][ground_.inside(at + way)] + real(axis == 0 ? way.x : way.y);
        own += real(amount) * close_inverse(real(mass)) * (theirs - before[axis][at]);
      }
      if (std::abs(own) <= 1.0F / 1048576) own = 0;
    }
  }
}

void Avalanche::step(std::uint32_t number) {
  auto const dither = [&](Place at) { return real(ground_.row_key(at.y, number) >> 8U) / 16777216; };
  Grid<int> bed = bed_;
  Grid<int> talus = talus_;
  Grid<float> cosines = bed_.filled_with(0.0F);
  for (Place const at : bed.places()) {
    if (ground_.wall(at)) continue;
    float const root = near_root(real(std::max(ground_.heights[at] - bed_[at], film_)));
    bed[at] = new_bed(at, steepness(at, true), real(0.12 * dt_ * std::sqrt(cell_)) * root,
                      std::min(real(2 * dt_ / std::sqrt(cell_)) * root, 0.65F), dither(at));
    rolling_[at] = std::min(ground_.heights[at] - bed[at],
                            static_cast<int>(std::min(0.4 * cell_ / (dt_ * dt_), 134217728.0)));
    float const limit = std::max(start_step(at), 1.1F * real(cell_));
    bool const is_on_rock = bed[at] <= ground_.rock(at) + 4;
    cosines[at] = over_root(
        real(cell_), (is_on_rock ? steepness(at, true) : std::min(steepness(at, true), limit * limit)) +
                         real(cell_) * real(cell_));
    talus[at] = new_talus(at);
  }

  // The faces on an open edge belong to places beyond it.
  std::vector<Place> const owners = bed_.places(ground_.givens.edges == "open" ? 1 : 0);
  Faces<float> slid(ground_);
  for (Place const at : bed_.places()) {
    auto const speeds = leaving_speeds(at, cosines[at]);
    for (int const axis : {0, 1}) {
      slid(axis, at - unit[axis]) -= speeds[axis][0];
      slid(axis, at) += speeds[axis][1];
    }
  }
  bed_ = std::move(bed);
  talus_ = std::move(talus);
  note_peaks(slid);

  Faces<int> flux(ground_);
  for (Place const at : owners) {
    for (int const axis : {0, 1}) {
      if (slid(axis, at) == 0) continue;
      Place const giver = slid(axis, at) < 0 ? at + unit[axis] : at;
      float const depth = ground_.slowed(giver, real(rolling(giver)) * cosines[ground_.inside(giver)]);
      flux(axis, at) = rounded_outward(slid(axis, at) * (depth * real(dt_ * closeness_[axis])), dither(at));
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
  mix_drift(flux);
  ground_.feed(number);
}

Grid<int> Avalanche::unstable_cells() const {
  Grid<int> unstable = bed_.filled_with(0);
  for (Place const at : unstable.places()) {
    if (ground_.wall(at)) continue;
    int const bed = new_bed(at, std::max(steepness(at, true), steepness(at, false)), 0, 1, 0);
    unstable[at] = agitation(at) > 0 || bed < ground_.heights[at] ? 1 : 0;
  }
  return unstable;
}

}  // namespace reference
