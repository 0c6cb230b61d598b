#include "models/avalanche/clock.hpp"

#include "base/error.hpp"
#include "scene/scene.hpp"

namespace slipface {
namespace {

/// The clock surveys the sand again after this many steps. A survey costs less than one step, and speeds
/// change little over them.
constexpr int longest_stride = 8;
/// A frame whose steps the clock picks is cut into so many ticks.
constexpr std::int32_t ticks_in_a_free_frame = 1 << 30;
/// Even the slowest sand takes this many steps in the time that it needs to fall a cell.
constexpr double least_pace = 3;
/// While all is at rest, a source adds at most this share of a repose step before the next survey.
constexpr double idle_growth = 1.0 / 32;
/// As a share of the longest step. The speeds of a shorter one would not fit a float.
constexpr double shortest_step = 0x1p-20;

/// All that a step must keep up with.
struct Activity : Demand {
  /// `surveyed` is the greatest unrest on the board.
  Activity(Demand const& demand = {}, std::int32_t surveyed = 0) : Demand(demand) {
    unrest = std::max(unrest, surveyed);
  }

  [[nodiscard]] bool is_idle() const { return unrest == 0 && !contact_speed; }
};

/// The longest stable step for the sand alone, in seconds.
double longest_step(Sandbox const& sandbox, std::int32_t unrest) {
  if (unrest >= speed_limit * speed_parts) {
    throw InputError(
        "a speed or a height has left the range that fixed point holds for this scene.\n"
        "Keep sand under {:.3g} world units a second, and lower --emit-rate or the height of the fall.",
        speed_limit / 4.0 * sandbox.speed_unit());
  }
  return time_unit(sandbox) / std::max(least_pace, static_cast<double>(unrest) / speed_parts);
}

/// From the highest sand or ball to the lowest ground, in world units.
double longest_fall(Scene const& scene) {
  Statistics range = scene.range();
  for (Ball const& ball : scene.settings().all(param::ball))
    range.max = std::max(range.max, ball.position[2]);
  return range.max - range.min;
}

class SlidingClock final : public Clock {
 public:
  SlidingClock(Solver& solver, Scene const& scene)
      : solver_(solver),
        outline_(solver.outline()),
        settings_(outline_.settings),
        fall_(longest_fall(scene)),
        frame_seconds_(frame_seconds(settings_)),
        picks_steps_(!settings_.has(param::substeps)) {
    double const step = picks_steps_ ? frame_seconds_ : substep_seconds(settings_);
    if (double const least = shortest_step * stable_step({}); step < least) {
      throw InputError(
          "a step of {:.3g} s is too short for cells of this size; the limit is {:.3g} s.\nRaise "
          "--frame-time{}.",
          step, least, picks_steps_ ? "" : ", or leave out --substeps");
    }
  }

  void check(Demand const& demand) override {
    // Frames that are single steps each start with a survey anyway.
    if (!picks_steps_ || frame_seconds_ > stable_step({})) require_stable({demand, solver_.survey()});
  }

  void check_queued_steps() override {
    std::vector<Demand> const demands = std::exchange(unchecked_, {});
    std::vector<std::int32_t> const unrests = solver_.collect_surveys();
    for (std::size_t i = 0; i < demands.size(); ++i) require_stable({demands[i], unrests.at(i)});
  }

  double steps_in(int frames, Demand const& demand, bool will_move) override {
    return frames * steps_a_frame({demand, std::max(solver_.survey(), will_move ? 1 : 0)});
  }

 private:
  Stride opening_stride(int /*frame*/) override {
    Stride stride = unplanned_frame(settings_);
    if (picks_steps_) stride.frame_ticks = ticks_in_a_free_frame;
    return stride;
  }

  void plan(Stride& stride, Demand const& demand) override {
    // Short enough steps of a given --substeps are the same at any unrest, so the host need not wait for the
    // survey.
    if (picks_steps_ || demand.waits || substep_seconds(settings_) > stable_step({}))
      return plan_for(stride, {demand, solver_.survey()});
    if (unchecked_.size() == Engine::most_queued_surveys) check_queued_steps();
    solver_.queue_survey();
    plan_for(stride, {unchecked_.emplace_back(demand)});
  }

  void plan_for(Stride& stride, Activity const& activity) const {
    require_stable(activity);
    double const left =
        std::max(1.0, std::ceil(activity.until * stride.frame_ticks - 1e-6) - stride.first_tick);
    if (picks_steps_) {
      double const steps = std::max(1.0, std::ceil(steps_a_frame(activity) * (left / stride.frame_ticks)));
      stride.ticks = static_cast<std::int32_t>(steps <= longest_stride ? std::ceil(left / steps)
                                                                       : std::max(1.0, left / steps));
      stride.seconds = frame_seconds_ * stride.ticks / stride.frame_ticks;
    }
    // Sand at rest may be given a step of any length, but what starts to move in it gets a stable one.
    double const stable = stable_step(activity);
    bool const skips = activity.is_idle() && frame_seconds_ * stride.ticks / stride.frame_ticks > stable;
    stride.seconds = std::min(picks_steps_ ? stride.seconds : substep_seconds(settings_), stable);
    // A stride of needlessly short steps may last as long as one of stable steps would.
    double const most = activity.waits && !picks_steps_ ? std::floor(longest_stride * stable / stride.seconds)
                                                        : longest_stride;
    stride.steps = skips ? 1 : static_cast<std::int32_t>(std::min(most, std::ceil(left / stride.ticks)));
  }

  [[nodiscard]] double stable_step(Activity const& activity) const {
    double const step = longest_step(outline_, activity.unrest);
    double const speed =
        std::min(activity.contact_speed.value_or(0), cells_a_step * speed_limit * outline_.speed_unit());
    return speed > 0 ? std::min(step, cells_a_step * outline_.cell.shorter() / speed) : step;
  }

  [[nodiscard]] double steps_a_frame(Activity const& activity) const {
    if (!picks_steps_) return settings_[param::substeps];
    double const stable = frame_seconds_ / stable_step(activity);
    return activity.is_idle() ? std::min(stable, activity.source / (idle_growth * outline_.repose_step))
                              : stable;
  }

  void require_stable(Activity const& activity) const {
    double const stable = stable_step(activity);
    if (picks_steps_ || activity.is_idle() || substep_seconds(settings_) <= stable) return;
    // The count that is advised must do for the rest of the fall too.
    double const safe = std::min(
        stable, stable_step({Demand{.contact_speed = std::sqrt(2 * settings_[param::gravity] * fall_)}}));
    throw InputError(
        "--substeps {} is too few to be stable: the sand would outrun its steps.\n"
        "Use --substeps {:.0f}, or leave it out and the solver picks its own.",
        settings_[param::substeps], std::ceil(frame_seconds_ / safe));
  }

  Solver& solver_;
  Sandbox const& outline_;
  Settings const& settings_;
  double fall_;
  double frame_seconds_;
  /// The user has given no --substeps.
  bool picks_steps_;
  /// The demand at the start of each stride whose survey is still queued.
  std::vector<Demand> unchecked_;
};

}  // namespace

constexpr ClockKind sliding_clock{
    .make = [](Solver& solver, Scene const& scene) -> std::unique_ptr<Clock> {
      return std::make_unique<SlidingClock>(solver, scene);
    },
    .keeps_time = true,
    .advice_if_long =
        "A shorter --frame-time or fewer --frames would cut that, and `settle` gives only the end",
    .stride_toward_rest =
        [](Sandbox const& sandbox, std::int32_t unrest, std::uint32_t) {
          return Stride{.steps = longest_stride, .seconds = longest_step(sandbox, unrest)};
        }};

}  // namespace slipface
