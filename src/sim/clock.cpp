#include "sim/clock.hpp"

#include "base/error.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

constexpr std::int32_t ticks_in_a_free_frame = 1 << 30;
/// How far a ball or a collider may move in a step.
constexpr double cells_a_step = 0.25;
/// While all is at rest, a source adds at most this share of a repose step before the next look.
constexpr double idle_growth = 1.0 / 32;
/// As a share of the longest. The speeds of a shorter step would not fit a float.
constexpr double shortest_step = 0x1p-20;

bool is_idle(Demand const& demand) { return demand.unrest == 0 && !demand.contact_speed; }

double longest_fall(Scene const& scene) {
  Statistics range = statistics_of(*scene.first().surface, scene.team());
  for (Ball const& ball : scene.settings().all(param::ball))
    range.max = std::max(range.max, ball.position[2]);
  return range.max - range.min;
}

}  // namespace

Moment Moment::after(std::uint32_t steps, int substeps) {
  return {{0, 1, substeps, substeps},
          static_cast<std::int32_t>((steps - 1) % substeps + 1),
          static_cast<std::int32_t>((steps - 1) / substeps + 1)};
}

double Moment::share(double ahead) const {
  return std::min(1.0, (stride.first_tick + (steps_done + ahead) * stride.ticks) / stride.frame_ticks);
}

Clock::Clock(Sandbox const& outline, Scene const& scene)
    : outline_(&outline),
      fall_(scene.model().has_momentum() ? longest_fall(scene) : 0),
      frame_seconds_(frame_seconds(outline.settings)),
      picks_steps_(outline.model().has_clock() && !outline.settings.has(param::substeps)) {
  if (outline.model().is_blown()) wind_.emplace(scene);
  if (!outline.model().has_momentum()) return;
  double const step = picks_steps_ ? frame_seconds_ : substep_seconds(outline.settings);
  if (double const least = shortest_step * stable_step({}); step < least) {
    throw InputError(
        "a step of {:.3g} s is too short for cells of this size; the limit is {:.3g} s.\nRaise "
        "--frame-time{}.",
        step, least, picks_steps_ ? "" : ", or leave out --substeps");
  }
}

void Clock::begin_frame() {
  int const substeps = outline_->settings[param::substeps];
  std::int64_t ticks = picks_steps_ ? ticks_in_a_free_frame : substeps;
  if (wind_) {
    std::int64_t const blown = wind_steps_of(now_.frames_begun + 1);
    require_steps(blown);
    ticks = std::max<std::int64_t>(substeps, blown);
  }
  now_ = {{.frame_ticks = static_cast<std::int32_t>(ticks),
           .steps = outline_->model().has_clock() ? 0 : substeps,
           .seconds = substep_seconds(outline_->settings)},
          0,
          now_.frames_begun + 1};
}

std::int64_t Clock::wind_steps_of(int frame) const {
  return wind_ ? wind_->within(frame) - wind_->within(frame - 1) : 0;
}

std::int64_t Clock::first_wind_step() const {
  return wind_.value().within(now_.frames_begun - 1) +
         std::min<std::int64_t>(now_.stride.first_tick, wind_steps());
}

Breeze Clock::breeze() {
  bool const blows = now_.stride.first_tick < wind_steps();
  return {wind_.value().heading_at(first_wind_step() - (blows || first_wind_step() == 0 ? 0 : 1)), blows};
}

bool Clock::feels_ground() const {
  return now_.stride.first_tick < wind_steps() && wind_.value().looks_at(first_wind_step());
}

void Clock::require_steps(std::int64_t wind_steps) const {
  if (picks_steps_ || wind_steps <= outline_->settings[param::substeps]) return;
  throw InputError(
      "--substeps {} is too few to be stable: the wind would outrun its steps.\n"
      "Use --substeps {}, or leave it out and the solver picks its own.",
      outline_->settings[param::substeps], wind_steps);
}

double Clock::steps_in(int frames, Demand const& demand) const {
  int const substeps = outline_->settings[param::substeps];
  if (!wind_) return frames * steps_a_frame(demand);
  double total = 0;
  std::int64_t most = 0;
  // The last first, so that a shot that is too long is refused for its whole length.
  for (int frame = frames; frame > 0; --frame) {
    most = std::max(most, wind_steps_of(frame));
    total += static_cast<double>(std::max<std::int64_t>(substeps, wind_steps_of(frame)));
  }
  require_steps(most);
  return total;
}

double Clock::stable_step(Demand const& demand) const {
  double const step = outline_->model().longest_step(*outline_, demand.unrest);
  double const speed =
      std::min(demand.contact_speed.value_or(0), cells_a_step * speed_limit * outline_->speed_unit());
  return speed > 0 ? std::min(step, cells_a_step * outline_->cell.shorter() / speed) : step;
}

double Clock::steps_a_frame(Demand const& demand) const {
  if (!picks_steps_) return outline_->settings[param::substeps];
  double const stable = frame_seconds_ / stable_step(demand);
  return is_idle(demand) ? std::min(stable, demand.source / (idle_growth * outline_->repose_step)) : stable;
}

void Clock::check(Demand const& demand) const {
  double const stable = stable_step(demand);
  Settings const& settings = outline_->settings;
  if (picks_steps_ || is_idle(demand) || substep_seconds(settings) <= stable) return;
  // Enough for the rest of the fall too.
  double const safe =
      std::min(stable, stable_step({.contact_speed = std::sqrt(2 * settings[param::gravity] * fall_)}));
  throw InputError(
      "--substeps {} is too few to be stable: the sand would outrun its steps.\n"
      "Use --substeps {:.0f}, or leave it out and the solver picks its own.",
      settings[param::substeps], std::ceil(frame_seconds_ / safe));
}

bool Clock::is_fixed() const {
  return !picks_steps_ && substep_seconds(outline_->settings) <= stable_step({});
}

void Clock::plan(Demand const& demand) {
  Stride& stride = now_.stride;
  stride.first_tick += std::exchange(now_.steps_done, 0) * stride.ticks;
  if (!wind_) return plan_by_speed(demand);
  std::int64_t const blowing = wind_steps() - stride.first_tick;
  stride.steps =
      blowing > 0
          ? static_cast<std::int32_t>(std::min<std::int64_t>(blowing, wind_->until_look(first_wind_step())))
          : stride.frame_ticks - stride.first_tick;
}

void Clock::plan_by_speed(Demand const& demand) {
  check(demand);
  Stride& stride = now_.stride;
  double const left = stride.frame_ticks - stride.first_tick;
  if (picks_steps_) {
    double const steps = std::max(1.0, std::ceil(steps_a_frame(demand) * (left / stride.frame_ticks)));
    stride.ticks = static_cast<std::int32_t>(steps <= longest_stride ? std::ceil(left / steps)
                                                                     : std::max(1.0, left / steps));
    stride.seconds = frame_seconds_ * stride.ticks / stride.frame_ticks;
  }
  // Sand at rest may be given a step of any length, but what starts to move in it gets a stable one.
  double const stable = stable_step(demand);
  bool const skips = is_idle(demand) && frame_seconds_ * stride.ticks / stride.frame_ticks > stable;
  stride.seconds = std::min(picks_steps_ ? stride.seconds : substep_seconds(outline_->settings), stable);
  stride.steps =
      skips ? 1 : static_cast<std::int32_t>(std::min<double>(longest_stride, std::ceil(left / stride.ticks)));
}

}  // namespace slipface
