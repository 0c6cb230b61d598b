#include "sim/settle.hpp"

#include <fmt/core.h>
#include <chrono>
#include <cmath>

#include "sim/multigrid.hpp"

namespace slipface {
namespace {
double env(char const* n, double d) {
  auto* v = getenv(n);
  return v ? atof(v) : d;
}

/// A grid no longer than this settles in a moment by stepping.
constexpr int coarsest_side = 32;

class Settler {
 public:
  Settler(Device& device, Tuning tuning, Reporter const& reporter)
      : device_(&device), tuning_(tuning), reporter_(&reporter) {}

  /// Takes up to `budget` more steps, and leaves the heights in `scene`.
  void step(Scene& scene, double slope_ratio, std::uint32_t budget, Settled& result) const {
    auto t0 = std::chrono::steady_clock::now();
    Solver solver(*device_, scene, tuning_);
    solver.set_ledger(result.ledger);
    std::uint32_t const first = result.steps;
    while (!(result.at_rest = !solver.survey(slope_ratio)) && result.steps - first < budget) {
      // A survey costs a few substeps, so they grow further apart.
      std::uint32_t const done = result.steps - first;
      std::uint32_t const count = std::min(budget - done, std::clamp(done / 64 * 8, 16U, 1024U));
      solver.advance({result.steps, 0, static_cast<std::int32_t>(count)});
      result.steps += count;
    }
    scene.heights = solver.heights();
    result.ledger = solver.ledger();
    if (getenv("V"))
      fmt::print("{} steps {} rest {} {:.3f}s\n", scene.heights.width(), result.steps - first, result.at_rest,
                 std::chrono::duration<double>(std::chrono::steady_clock::now() - t0).count());
  }

  Settled cycle(Scene& scene, int level, std::uint32_t max_steps) const {
    Settled result;
    double const ratio =
        level == 0 ? rest_slope_ratio : 1 + env("R", 0.004) * std::pow(env("Q", 0.7), level - 1);
    if (std::max(scene.heights.width(), scene.heights.height()) <= coarsest_side) {
      step(scene, ratio, max_steps, result);
      return result;
    }
    step(scene, ratio, std::min<std::uint32_t>(max_steps, env("P", 16)), result);
    for (std::uint32_t budget = env("B", 1024); !result.at_rest && result.steps < max_steps;
         budget *= env("G", 2)) {
      Scene coarse = coarsened(scene);
      Scene settled = coarse;
      cycle(settled, level + 1, level == 0 ? env("M", 4000) : max_steps);
      result.ledger.removed += apply_coarse_change(scene, coarse, settled.heights);
      step(scene, ratio, std::min(budget, max_steps - result.steps), result);
    }
    return result;
  }

 private:
  Device* device_;
  Tuning tuning_;
  Reporter const* reporter_;
};

}  // namespace

Settled settle(Device& device, Scene scene, Tuning tuning, SettleSettings settings,
               Reporter const& reporter) {
  Settler const settler(device, tuning, reporter);
  Settled result;
  if (settings.method == SettleMethod::multigrid) {
    result = settler.cycle(scene, 0, settings.max_steps);
  } else {
    settler.step(scene, rest_slope_ratio, settings.max_steps, result);
  }
  result.heights = std::move(scene.heights);
  return result;
}

}  // namespace slipface
