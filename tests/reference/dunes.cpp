#include "dunes.hpp"

#include <cmath>

#include "inverses.hpp"

namespace reference {
namespace {

constexpr std::array<Place, 4> sides{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}}};

/// The least capacity, in 65536ths of that over flat ground.
constexpr float gusts = 6144;

}  // namespace

Dunes::Dunes(Ground& ground)
    : load(ground.heights.filled_with(0)),
      ground_(ground),
      fineness_(ground.givens.dune_size / 10 / std::min(ground.givens.cell_x, ground.givens.cell_y)),
      cell_(std::min(ground.givens.cell_x, ground.givens.cell_y) / ground.givens.quantum),
      full_(0.075 / 0.45 * fineness_ * cell_),
      hop_(0.45 / fineness_),
      envelope_(ground.heights),
      speed_up_(load) {
  for (int const axis : {0, 1}) {
    closeness_.at(axis) = real(1 / ground.distance(axis));
    nearness_.at(axis) = real(1 / (ground.distance(axis) * ground.distance(axis)));
    wind_.at(axis) = ground.wind().at(axis) * closeness_.at(axis);
  }
}

bool Dunes::missing(Place at) const {
  return (ground_.beyond(at) && ground_.givens.edges == "closed") || ground_.height(at) == no_data;
}

int Dunes::top(Place at) const {
  Grid<int> const& shelter = ground_.givens.shelter;
  return shelter.empty() || ground_.beyond(at) ? ground_.height(at)
                                               : std::max(ground_.height(at), shelter[ground_.inside(at)]);
}

/// Of four steps of repose.
float Dunes::inverse_square(Place at) const {
  double const step = ground_.repose_step(at);
  return real(1 / (16 * step * step));
}

Dunes::Cell Dunes::look_at(Place at) const {
  auto const upwind = [&](int axis) {
    Place const from = at + sides.at(2 * axis + (wind_.at(axis) > 0 ? 0 : 1));
    if (missing(from)) return envelope_[at];
    return ground_.beyond(from) ? ground_.height(from) : envelope_[ground_.inside(from)];
  };
  double const sum = std::abs(wind_[0]) + std::abs(wind_[1]);
  int const carried = upwind(0) + whole(real(upwind(1) - upwind(0)) * real(std::abs(wind_[1]) / sum));
  Cell cell{std::max(top(at), carried - static_cast<int>(0.2 * cell_ / sum)), 1};
  if (!ground_.wall(at)) {
    float const unshaded =
        std::max(0.0F, 1 - real(cell.envelope - top(at)) * real(1 / (0.25 * fineness_ * cell_)));
    cell.pace = real(std::clamp(65536 + speed_up_[at], 0, 4 * 65536)) * unshaded;
    cell.open = unshaded * std::min(1.0F, cell.pace * (1 / gusts));
  }
  for (std::size_t d = 0; d < sides.size(); ++d)
    cell.drops[d] = missing(at + sides[d]) ? 0 : real(std::max(0, top(at) - top(at + sides[d])));
  return cell;
}

int Dunes::lift(Place at, Cell const& cell, std::uint32_t step) const {
  if (ground_.wall(at)) return 0;
  Givens const& givens = ground_.givens;
  float const capacity = std::max(cell.pace, gusts) * real(full_ / 65536) *
                         (givens.vegetation.empty() ? 1 : 1 - givens.vegetation[at]);
  float const across = std::max(cell.drops[0], cell.drops[1]) * closeness_[0];
  float const down = std::max(cell.drops[2], cell.drops[3]) * closeness_[1];
  float const room = (1.0F / 16 - (across * across + down * down) * inverse_square(at)) *
                     near_inverse_root(inverse_square(at));
  float const most_landing = std::max(0.0F, real(load[at]) * real(0.09 / (fineness_ * fineness_)) + room);
  float wanted =
      std::max((capacity - real(load[at])) * real(hop_ / (0.25 * fineness_ + hop_)), -most_landing);
  if (!givens.mobility.empty()) wanted *= givens.mobility[at];
  float const chance =
      real(((ground_.column_key(at.x) ^ ground_.row_key(at.y, step)) * 0x9e3779b1U) >> 16U) / 65536;
  return std::min(whole(wanted + std::copysign(chance, wanted)),
                  top(at) > ground_.height(at) ? 0 : ground_.depth(at));
}

int Dunes::send(Place at, Cell const& cell, int amount, Grid<int>& next) {
  Givens const& givens = ground_.givens;
  int const jam = static_cast<int>(8 * full_);
  float const rolling = real(hop_) * 4 * near_root(inverse_square(at));
  float const downhill = rolling + cell.open * (real(hop_ * 0.35 / cell_) - rolling);
  auto const drift_to = [&](std::size_t d) { return hop_ * wind_.at(d / 2) * (sides[d].x + sides[d].y); };
  auto const is_outside = [&](std::size_t d) {
    return givens.edges == "open" && ground_.beyond(at + sides[d]);
  };
  std::array<float, 4> shares{};
  for (std::size_t d = 0; d < sides.size(); ++d) {
    float const level = real(std::max(0.0, hop_ * fineness_ * nearness_.at(d / 2) + drift_to(d)) / 2);
    shares[d] = is_outside(d) ? cell.open * real(std::max(0.0, drift_to(d)))
                              : cell.open * level + downhill * (cell.drops[d] * nearness_.at(d / 2));
  }
  float const sum = cell.open * real(hop_ * fineness_ * (double{nearness_[0]} + nearness_[1])) +
                    downhill * ((cell.drops[0] + cell.drops[1]) * nearness_[0] +
                                (cell.drops[2] + cell.drops[3]) * nearness_[1]);
  float const each = real(amount) * std::min(1.0F, std::max(1.999F - sum, low_inverse(sum)));

  int gain = 0;
  for (std::size_t d = 0; d < sides.size(); ++d) {
    int const gift = whole(each * shares[d]);
    if (is_outside(d)) {
      gain +=
          (amount > jam
               ? 0
               : static_cast<int>(std::lround(givens.sand_supply * full_ * std::max(0.0, -drift_to(d))))) -
          gift;
      continue;
    }
    Place const to = ground_.inside(at + sides[d]);
    bool const is_hard = ground_.wall(to) || (!givens.mobility.empty() && givens.mobility[to] < 1);
    if (missing(at + sides[d]) || (is_hard && load[to] > jam)) continue;
    next[at] -= gift;
    next[to] += gift;
  }
  next[at] += gain;
  (gain > 0 ? ground_.added : ground_.removed) += std::abs(gain);
  return whole(each * cell.open * real(hop_));
}

void Dunes::step(std::uint32_t number) {
  Grid<int> heights = ground_.heights;
  Grid<int> envelope = envelope_;
  Grid<int> next = load;
  for (Place const at : load.places()) {
    if (missing(at)) continue;
    Cell const cell = look_at(at);
    int const lifted = lift(at, cell, number);
    envelope[at] = cell.envelope;
    heights[at] -= lifted;
    next[at] += lifted;
    ground_.outflow[at] += real(send(at, cell, load[at] + lifted, next));
  }
  ground_.heights = std::move(heights);
  envelope_ = std::move(envelope);
  load = std::move(next);
  substep(ground_, number);
}

}  // namespace reference
