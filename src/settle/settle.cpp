#include "settle/settle.hpp"

#include "base/error.hpp"
#include "platform/machine.hpp"
#include "settle/cascade.hpp"
#include "settle/multigrid.hpp"
#include "solver/clock.hpp"

namespace slipface {
namespace {

// Tuned on fractal terrain of 512² and 4096² cells, with and without bedrock.

/// Steps to rest grow with the square of the side. This side takes a third of a second, and a coarser grid
/// would leave its own cells visible along the ridges.
constexpr int coarsest_side = 128;
/// The last hundredth of a slope's excess takes most of the steps. Each grid aims this far below the repose
/// of the next finer one, which then has only local roughness to settle. At 0.997, 4096² takes four times as
/// long.
constexpr double easing = 0.995;
/// The steps that a grid may take at first. Each coarser one may take twice as many.
constexpr std::uint32_t first_budget = 4096;
constexpr std::uint32_t steps_a_leg = 512;

class Settler {
 public:
  Settler(Device& device, Tuning tuning, Size size, Reporter const& reporter)
      : device_(&device), tuning_(tuning), size_(size), reporter_(&reporter) {}

  /// Takes up to `budget` more steps, and leaves the heights in `box`.
  void step(Sandbox& box, std::uint32_t budget, Settled& result) const {
    Solver solver(*device_, box, tuning_);
    solver.board().set_ledger(result.ledger);
    for (std::uint32_t done = 0;;) {
      std::int32_t const unrest = solver.survey();
      result.at_rest = unrest == 0;
      if (result.at_rest || done == budget) break;
      Stride const stride = box.model().clock->stride_toward_rest(box, unrest, done);
      std::uint32_t const count = std::min<std::uint32_t>(budget - done, stride.steps);
      solver.set_stride(stride);
      solver.advance({result.steps, 0, static_cast<std::int32_t>(count)});
      result.steps += count;
      done += count;
      report(box, result);
    }
    box.heights = solver.heights();
    result.ledger = solver.board().ledger();
  }

  [[nodiscard]] Settled by_multigrid(Sandbox& box, std::uint32_t max_steps) const {
    Settled result;
    if (box.settings[param::edges] == Edges::open) box.rim = box.heights;
    // Thin sand runs off bare rock at a cell a step, by paths that a coarse grid cannot see.
    step(box, std::min(box[plane::bedrock].empty() ? 16 : 2 * steps_a_leg, max_steps), result);
    for (std::uint32_t budget = first_budget; !result.at_rest && result.steps < max_steps;
         budget += std::min(budget, 1U << 20)) {
      result.ledger.removed += correct(box, first_budget);
      relax(box, budget, max_steps, result);
    }
    return result;
  }

 private:
  /// No one can know how many steps are left. This is half way after a typical count for the map and the
  /// method, and nears the end from there.
  void report(Sandbox const& box, Settled const& result) const {
    if (reporter_->stop_requested()) throw Stopped();
    if (box.band().whole != size_) return;
    double const side = std::max(size_.width, size_.height);
    double const typical = keeps_time(box.settings) || settle_method(box.settings) == SettleMethod::multigrid
                               ? 2 * side
                               : side * side / 4;
    reporter_->progress(result.steps / (result.steps + typical));
  }

  static bool is_coarsest(Sandbox const& box) {
    return std::max(box.band().whole.width, box.band().whole.height) <= coarsest_side;
  }

  /// Steps, and if that does not bring rest, goes on with leaps: one leg smooths the last leap, and
  /// the next shows where the sand is going. Leaping while things still change fast would overshoot.
  void relax(Sandbox& box, std::uint32_t budget, std::uint32_t max_steps, Settled& result) const {
    std::uint32_t const patience = is_coarsest(box) ? 4 * first_budget : first_budget / 2;
    std::uint32_t const end = result.steps + std::min(patience + budget, max_steps - result.steps);
    auto const still_moves_after = [&](std::uint32_t steps) {
      step(box, std::min(steps, end - result.steps), result);
      return !result.at_rest && result.steps < end;
    };
    if (cascades(box) && !is_coarsest(box)) {
      // Over rock a cascade is always wanted. Elsewhere it is only where steps would soon turn to leaps.
      std::uint32_t const over_rock = box.band().whole == size_ ? steps_a_leg / 2 : 2 * steps_a_leg;
      if (!still_moves_after(box[plane::bedrock].empty() ? patience : over_rock)) return;
      result.ledger.removed += cascade(box, *reporter_);
      still_moves_after(steps_a_leg);
      return;
    }
    for (std::uint32_t smoothing = patience; still_moves_after(smoothing); smoothing = steps_a_leg) {
      Field<Quanta> const before = box.heights;
      if (!still_moves_after(steps_a_leg)) return;
      result.ledger.removed += extrapolate(box, before);
    }
  }

  /// Settles a half-size copy of `box`, and moves its sand likewise. Returns what left by open edges.
  std::int64_t correct(Sandbox& box, std::uint32_t budget) const {
    if (is_coarsest(box)) return 0;
    Sandbox coarse = coarsened(box, easing);
    Field<Quanta> const before = coarse.heights;
    correct(coarse, 2 * budget);
    Settled unused;
    relax(coarse, budget, UINT32_MAX, unused);
    return apply_coarse_change(box, coarse, before);
  }

  Device* device_;
  Tuning tuning_;
  /// Of the full-size grid.
  Size size_;
  Reporter const* reporter_;
};

/// A mask slows sand, but does not say where it stops. Under its faintest greys it would creep for ever.
void quicken_slow_cells(Sandbox& box) {
  constexpr float least_mobility = 0.25F;
  if (!box.controls.contains(&plane::mobility)) return;
  for (float& mobility : std::get<Field<float>>(box.controls.at(&plane::mobility)))
    mobility = mobility > 0 ? std::max(mobility, least_mobility) : 0;
}

}  // namespace

void check_settles(Settings const& settings) {
  if (settings[param::model]->clock->stride_toward_rest != nullptr) return;
  throw InputError(
      "sand in the wind never comes to rest, so settle has no --model {}.\nUse `run`, or settle with --model "
      "sand.",
      settings[param::model]->name);
}

SettleMethod settle_method(Settings const& settings) {
  return settings[param::sedimentation] > 0 || keeps_time(settings) ? SettleMethod::steps
                                                                    : settings[param::method];
}

Settled settle(Device& device, Sandbox box, Tuning tuning, Reporter const& reporter) {
  check_settles(box.settings);
  Settler const settler(device, tuning, box.band().whole, reporter);
  if (settle_method(box.settings) == SettleMethod::multigrid && cascades(box)) {
    if (box.band().team.is_root()) check_cascade_fits(box, platform::memory_limit_bytes());
    if (!box.band().team.alone()) {
      reporter.note(
          "With bedrock, an angle map or open edges, multigrid gathers the whole map on the first rank. "
          "--method steps does not.");
    }
  }
  if (box.settings[param::edges] == Edges::open && !keeps_time(box.settings) &&
      (settle_method(box.settings) == SettleMethod::steps || !cascades(box)) &&
      box.band().whole.cells() > std::size_t{coarsest_side} * coarsest_side) {
    reporter.warn(
        "under this model and method, sand leaves by open edges a cell at a time, which on steep ground may "
        "take hours. --model sand with --method multigrid is quick, and --max-steps sets a limit.");
  }
  if (keeps_time(box.settings)) quicken_slow_cells(box);
  Settled result;
  if (settle_method(box.settings) == SettleMethod::multigrid) {
    result = settler.by_multigrid(box, box.settings[param::max_steps]);
  } else {
    settler.step(box, box.settings[param::max_steps], result);
  }
  if (result.at_rest) reporter.progress(1);
  result.heights = std::move(box.heights);
  return result;
}

}  // namespace slipface
