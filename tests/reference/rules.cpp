// sand, sandpile4, sandpile8 and gradient.

#include <bit>
#include <cmath>
#include <numeric>

#include "ground.hpp"
#include "inverses.hpp"

namespace reference {
namespace {

constexpr std::array<Place, 8> around{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, 1}, {1, -1}, {-1, 1}}};

/// What one cell decides in the tag pass.
struct Decision {
  std::array<int, 8> gifts{};
  int sediment = 0;
  bool steep = true;

  [[nodiscard]] int moved() const {
    return std::accumulate(gifts.begin(), gifts.end(), 0,
                           [](int sum, int gift) { return sum + std::abs(gift); });
  }
};

class Rules {
 public:
  Rules(Ground const& ground, std::uint32_t step)
      : ground_(ground), givens_(ground.givens), step_(step), tilt_{ground.tilt(0), ground.tilt(1)} {
    for (int const axis : {0, 1}) nearness_[axis] = real(1 / (ground.distance(axis) * ground.distance(axis)));
    if (!givens_.wind_degrees) return;
    for (std::size_t d = 0; d < around.size(); ++d) {
      double const x = around[d].x * givens_.cell_x;
      double const y = around[d].y * givens_.cell_y;
      double const weight = 1 + givens_.wind_strength * (x * ground.wind()[0] + y * ground.wind()[1]) /
                                    std::sqrt(x * x + y * y);
      weights_[d] = static_cast<int>(std::lround(std::max(weight, 0.0) / (1 + givens_.wind_strength) * 4096));
    }
  }

  [[nodiscard]] Decision decide(Place at) const {
    if (ground_.wall(at)) return {};
    if (givens_.model == "sand" || givens_.model == "dunes") return sand(at);
    return givens_.model == "gradient" ? gradient(at) : sandpile(at);
  }

 private:
  [[nodiscard]] int drop(Place at, int d) const {
    return ground_.surface(at) - ground_.surface(at + around[d]);
  }

  [[nodiscard]] int tilt_at(Place at, int axis) const {
    if (!givens_.local_wind) return tilt_[axis];
    // The rule knows only 1 / 16T², and finds T again by a step of Newton's method.
    double const step = ground_.repose_step(at);
    float const known = real(1 / (16 * step * step));
    float const guess = near_inverse_root(known);
    return ground_.local_tilt(axis, guess / 8 * (3 - known * guess * guess));
  }

  [[nodiscard]] Decision sand(Place at) const {
    std::array<float, 2> fall{};
    std::array<float, 2> pull{};
    std::array<int, 2> toward{};
    for (int const axis : {0, 1}) {
      auto const felt = [&](int d, int tilt) {
        return ground_.wall(at + around[d]) ? 0 : std::max(0, drop(at, d) + tilt);
      };
      int const back = felt(2 * axis, -tilt_at(at, axis));
      int const ahead = felt(2 * axis + 1, tilt_at(at, axis));
      toward[axis] = 2 * axis + (back > ahead || (back == ahead && step_ % 2 == 1) ? 0 : 1);
      fall[axis] = real(std::max(back, ahead));
      pull[axis] = fall[axis] * nearness_[axis];
    }
    double const step = ground_.repose_step(at);
    int const depth = ground_.depth(at);
    float const steepness = (fall[0] * pull[0] + fall[1] * pull[1]) * real(1 / (16 * step * step));
    float const near_reciprocal =
        std::bit_cast<float>(0x7ef311c7 - std::bit_cast<int>(pull[0] + pull[1] + 1));
    float const k = std::min(ground_.slowed(at, std::clamp(steepness - 1.0F / 16, 0.0F, 1.0F / 8)),
                             real(depth) * near_reciprocal);
    Decision decision{.steep = steepness > real(1.01 * 1.01) / 16};
    decision.gifts[toward[0]] = std::min(whole(k * pull[0]), depth);
    decision.gifts[toward[1]] = std::min(whole(k * pull[1]), depth - decision.gifts[toward[0]]);
    return decision;
  }

  [[nodiscard]] Decision gradient(Place at) const {
    std::array<float, 2> pull{};
    float square = 0;
    for (int const axis : {0, 1}) {
      float const fall = ground_.wall(at + around[2 * axis + 1]) ? 0 : real(drop(at, 2 * axis + 1));
      pull[axis] = fall * nearness_[axis];
      square += fall * pull[axis];
    }
    Decision decision;
    if (square <= real(ground_.repose_step(at)) * real(ground_.repose_step(at))) return decision;
    for (int const axis : {0, 1}) {
      if (pull[axis] == 0) continue;
      Place const giver = pull[axis] > 0 ? at : at + around[2 * axis + 1];
      int const amount = std::min(whole(ground_.slowed(giver, std::abs(pull[axis]) * real(givens_.flow))),
                                  ground_.depth(giver) / 4);
      decision.gifts[2 * axis + 1] = pull[axis] > 0 ? amount : -amount;
    }
    return decision;
  }

  [[nodiscard]] Decision sandpile(Place at) const {
    bool const eight = givens_.model == "sandpile8";
    float const step = real(ground_.repose_step(at));
    std::vector<int> candidates;
    std::int64_t rise = 0;
    for (int d = 0; d < (eight ? 8 : 4); ++d) {
      if (ground_.wall(at + around[d])) continue;
      int const threshold = whole(step * real(ground_.distance(std::min(d / 2, 2))));
      if (eight ? drop(at, d) > threshold : drop(at, d) >= threshold) candidates.push_back(d);
      rise -= drop(at, d);
    }
    int const amount = whole(ground_.slowed(at, step * real(givens_.transfer)));
    Decision decision;
    if (candidates.empty()) {
      auto const hollow = static_cast<int>(std::clamp<std::int64_t>(rise / 8, 0, amount));
      decision.sediment = whole(real(hollow) * real(givens_.sedimentation));
    } else {
      decision.gifts[pick(at, candidates)] = std::min(amount, ground_.depth(at));
    }
    return decision;
  }

  [[nodiscard]] int pick(Place at, std::vector<int> const& candidates) const {
    std::uint32_t const random =
        ((ground_.column_key(at.x) ^ ground_.row_key(at.y, step_)) * 0x9e3779b1U) >> 16U;
    std::uint32_t total = 0;
    for (int const d : candidates) total += weights_[d];
    if (total == 0) return candidates[random * candidates.size() >> 16U];
    auto ticket = static_cast<int>(random * total >> 16U);
    return *std::ranges::find_if(candidates, [&](int d) { return (ticket -= weights_[d]) < 0; });
  }

  Ground const& ground_;
  Givens const& givens_;
  std::uint32_t step_;
  std::array<int, 2> tilt_;
  std::array<float, 2> nearness_{};
  std::array<int, 8> weights_{};
};

}  // namespace

void substep(Ground& ground, std::uint32_t step) {
  Rules const rules(ground, step);
  Grid<int> next = ground.heights;
  Grid<int> left = next.filled_with(0);
  auto const add = [&](Place to, int amount) {
    if (ground.beyond(to)) {
      ground.removed += amount;
    } else {
      next[ground.inside(to)] += amount;
    }
  };
  // Under `gradient` the ground beyond an open edge tags too, and draws sand out of the map.
  for (Place const at :
       next.places(ground.givens.edges == "open" && ground.givens.model == "gradient" ? 1 : 0)) {
    Decision const decision = rules.decide(at);
    for (std::size_t d = 0; d < around.size(); ++d) {
      add(at, -decision.gifts[d]);
      add(at + around[d], decision.gifts[d]);
      Place const giver = decision.gifts[d] > 0 ? at : at + around[d];
      if (decision.gifts[d] != 0) left[ground.inside(giver)] += std::abs(decision.gifts[d]);
    }
    add(at, decision.sediment);
    ground.added += decision.sediment;
  }
  for (Place const at : left.places()) ground.outflow[at] += real(left[at]);
  ground.heights = std::move(next);

  ground.feed(step);
}

Grid<int> unstable_cells(Ground const& ground) {
  Rules const rules(ground, 0);
  Grid<int> unstable = ground.heights;
  for (Place const at : unstable.places()) {
    Decision const decision = rules.decide(at);
    unstable[at] = decision.steep && decision.moved() > 0 ? 1 : 0;
  }
  return unstable;
}

}  // namespace reference
