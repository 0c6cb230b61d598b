#include "reference/rules.hpp"

#include <bit>
#include <numeric>
#include <vector>

#include "base/hash.hpp"

namespace slipface::reference {
namespace {

struct Place {
  int x = 0;
  int y = 0;
  Place operator+(Place other) const { return {x + other.x, y + other.y}; }
};

constexpr std::array<Place, 8> around{{{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, 1}, {1, -1}, {-1, 1}}};

/// What one cell decides in the tag pass.
struct Decision {
  std::array<Quanta, 8> gifts{};
  Quanta sediment = 0;
  bool steep = true;

  [[nodiscard]] Quanta moved() const {
    return std::accumulate(gifts.begin(), gifts.end(), 0,
                           [](Quanta sum, Quanta gift) { return sum + std::abs(gift); });
  }
};

float real(Quanta value) { return static_cast<float>(value); }
Quanta whole(float value) { return static_cast<Quanta>(value); }

class Sandbox {
 public:
  explicit Sandbox(Scene const& scene)
      : scene_(scene),
        constants_(kernel_scene(scene.physics, scene.repose_steps.empty()
                                                   ? scene.repose_step
                                                   : std::ranges::min(scene.repose_steps))),
        outcome_{.heights = scene.heights, .flow = Field<float>(scene.records_flow ? size() : Size{}, 0)} {}

  void substep(std::uint32_t step) {
    step_ = step;
    Field<Quanta> next = outcome_.heights;
    // Under `gradient` the ground beyond an open edge tags too, and draws sand out of the map.
    int const first = scene_.physics.edges == Edges::open && scene_.physics.model == Model::gradient ? -1 : 0;
    for (int y = first; y < size().height; ++y) {
      for (int x = first; x < size().width; ++x) apply({x, y}, decide({x, y}), next);
    }
    if (!scene_.sources.empty()) feed(static_cast<int>(step % scene_.substeps), next);
    outcome_.heights = std::move(next);
  }

  Outcome finish() {
    step_ = 0;
    outcome_.unstable = generate(size(), [&](int x, int y) -> std::uint8_t {
      Decision const decision = decide({x, y});
      return decision.steep && decision.moved() > 0 ? 1 : 0;
    });
    return outcome_;
  }

 private:
  [[nodiscard]] Size size() const { return scene_.heights.size(); }
  [[nodiscard]] bool beyond(Place at) const {
    return scene_.physics.edges != Edges::wrap && !size().contains(at.x, at.y);
  }
  template <typename Grid>
  [[nodiscard]] auto& cell(Grid& field, Place at) const {
    if (beyond(at))
      return field(std::clamp(at.x, 0, size().width - 1), std::clamp(at.y, 0, size().height - 1));
    return field(wrapped(at.x, size().width), wrapped(at.y, size().height));
  }
  [[nodiscard]] bool wall(Place at) const {
    if (beyond(at)) return scene_.physics.edges == Edges::closed || cell(scene_.heights, at) == no_ground;
    return cell(scene_.heights, at) == no_ground || mobility(at) == 0;
  }
  [[nodiscard]] float mobility(Place at) const {
    return scene_.mobility.empty() ? 1 : cell(scene_.mobility, at);
  }
  [[nodiscard]] Quanta surface(Place at) const {
    if (beyond(at)) return cell(scene_.heights, at);
    return cell(outcome_.heights, at) + (scene_.force.empty() ? 0 : cell(scene_.force, at));
  }
  [[nodiscard]] Quanta depth(Place at) const {
    if (beyond(at)) return 0;
    return cell(outcome_.heights, at) - (scene_.bedrock.empty() ? -height_limit : cell(scene_.bedrock, at));
  }
  [[nodiscard]] float repose(Place at) const {
    return repose_value(scene_.physics.model,
                        scene_.repose_steps.empty() ? scene_.repose_step : cell(scene_.repose_steps, at));
  }

  [[nodiscard]] Decision decide(Place at) const {
    if (wall(at)) return {};
    if (scene_.physics.model == Model::sand) return sand(at);
    return scene_.physics.model == Model::gradient ? gradient(at) : sandpile(at);
  }

  [[nodiscard]] Decision sand(Place at) const {
    std::array<float, 2> drop{};
    std::array<float, 2> pull{};
    std::array<int, 2> toward{};
    for (int const axis : {0, 1}) {
      auto const drop_to = [&](int d, int tilt) {
        return wall(at + around[d]) ? 0 : std::max(0, surface(at) - surface(at + around[d]) + tilt);
      };
      Quanta const back = drop_to(2 * axis, -constants_.tilt[axis]);
      Quanta const ahead = drop_to(2 * axis + 1, constants_.tilt[axis]);
      toward[axis] = 2 * axis + (back > ahead || (back == ahead && step_ % 2 == 1) ? 0 : 1);
      drop[axis] = real(std::max(back, ahead));
      pull[axis] = drop[axis] * constants_.nearness[axis];
    }
    float const steepness = (drop[0] * pull[0] + drop[1] * pull[1]) * repose(at);
    float const near_reciprocal =
        std::bit_cast<float>(0x7ef311c7 - std::bit_cast<int>(pull[0] + pull[1] + 1));
    float const k = std::min(std::clamp(steepness - 1.0F / 16, 0.0F, 1.0F / 8) * mobility(at),
                             real(depth(at)) * near_reciprocal);
    Decision decision{.steep = steepness > static_cast<float>(1.01 * 1.01) / 16};
    decision.gifts[toward[0]] = std::min(whole(k * pull[0]), depth(at));
    decision.gifts[toward[1]] = std::min(whole(k * pull[1]), depth(at) - decision.gifts[toward[0]]);
    return decision;
  }

  [[nodiscard]] Decision gradient(Place at) const {
    std::array<float, 2> pull{};
    float square = 0;
    for (int const axis : {0, 1}) {
      Place const next = at + around[2 * axis + 1];
      float const drop = wall(next) ? 0 : real(surface(at) - surface(next));
      pull[axis] = drop * constants_.nearness[axis];
      square += drop * pull[axis];
    }
    Decision decision;
    if (square <= repose(at) * repose(at)) return decision;
    for (int const axis : {0, 1}) {
      if (pull[axis] == 0) continue;
      Place const giver = pull[axis] > 0 ? at : at + around[2 * axis + 1];
      Quanta const amount =
          std::min(whole(std::abs(pull[axis]) * constants_.rate * mobility(giver)), depth(giver) / 4);
      decision.gifts[2 * axis + 1] = pull[axis] > 0 ? amount : -amount;
    }
    return decision;
  }

  [[nodiscard]] Decision sandpile(Place at) const {
    bool const eight = scene_.physics.model == Model::sandpile8;
    std::vector<int> candidates;
    std::int64_t rise = 0;
    for (int d = 0; d < (eight ? 8 : 4); ++d) {
      if (wall(at + around[d])) continue;
      Quanta const drop = surface(at) - surface(at + around[d]);
      Quanta const threshold = whole(repose(at) * constants_.distance[std::min(d / 2, 2)]);
      if (eight ? drop > threshold : drop >= threshold) candidates.push_back(d);
      rise -= drop;
    }
    Quanta const amount = whole(repose(at) * constants_.rate * mobility(at));
    Decision decision;
    if (candidates.empty()) {
      auto const hollow = static_cast<Quanta>(std::clamp<std::int64_t>(rise / 8, 0, amount));
      decision.sediment = whole(real(hollow) * constants_.sedimentation);
    } else {
      decision.gifts[pick(at, candidates)] = std::min(amount, depth(at));
    }
    return decision;
  }

  [[nodiscard]] int pick(Place at, std::vector<int> const& candidates) const {
    std::uint32_t const seed = scene_.physics.seed;
    std::uint32_t const row = scramble(random_bits(seed, 1, at.y) + step_ * 0x9e3779b9U);
    std::uint32_t const random = ((random_bits(seed, 0, at.x) ^ row) * 0x9e3779b1U) >> 16U;
    std::uint32_t total = 0;
    for (int const d : candidates) total += constants_.wind_weights[d] / 16;
    if (total == 0) return candidates[random * candidates.size() >> 16U];
    auto ticket = static_cast<int>(random * total >> 16U);
    return *std::ranges::find_if(candidates,
                                 [&](int d) { return (ticket -= constants_.wind_weights[d] / 16) < 0; });
  }

  void apply(Place at, Decision const& decision, Field<Quanta>& next) {
    auto const add = [&](Place to, Quanta amount) {
      if (beyond(to)) {
        outcome_.removed += amount;
      } else {
        cell(next, to) += amount;
      }
    };
    for (std::size_t d = 0; d < around.size(); ++d) {
      add(at, -decision.gifts[d]);
      add(at + around[d], decision.gifts[d]);
    }
    add(at, decision.sediment);
    outcome_.added += decision.sediment;
    if (scene_.records_flow && !beyond(at)) cell(outcome_.flow, at) += real(decision.moved());
  }

  void feed(int substep, Field<Quanta>& next) {
    for (int y = 0; y < size().height; ++y) {
      for (int x = 0; x < size().width; ++x) {
        if (wall({x, y})) continue;
        Quanta const total = std::abs(scene_.sources(x, y));
        Quanta const share = total / scene_.substeps + (substep < total % scene_.substeps ? 1 : 0);
        Quanta const there = next(x, y) - (scene_.bedrock.empty() ? -height_limit : scene_.bedrock(x, y));
        Quanta const change = scene_.sources(x, y) > 0 ? share : -std::min(share, there);
        next(x, y) += change;
        (change > 0 ? outcome_.added : outcome_.removed) += std::abs(change);
      }
    }
  }

  Scene scene_;
  KernelScene constants_;
  Outcome outcome_;
  std::uint32_t step_ = 0;
};

}  // namespace

Outcome run_frames(Scene const& scene, int frames) {
  Sandbox sandbox(scene);
  for (int step = 0; step < frames * scene.substeps; ++step) sandbox.substep(step);
  return sandbox.finish();
}

}  // namespace slipface::reference
