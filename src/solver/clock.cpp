#include "solver/clock.hpp"

#include "base/error.hpp"

namespace slipface {
namespace {

constexpr char const* clock_part = "clock";

class SubstepClock final : public Clock {
 public:
  explicit SubstepClock(Settings const& settings) : frame_(unplanned_frame(settings)) {}

  double steps_in(int frames, Demand const& /*demand*/, bool /*will_move*/) override {
    return static_cast<double>(frames) * frame_.frame_ticks;
  }

 private:
  Stride opening_stride(int /*frame*/) override { return frame_; }
  void plan(Stride& stride, Demand const& /*demand*/) override { stride.steps = stride.frame_ticks; }

  Stride frame_;
};

}  // namespace

constexpr ClockKind substep_clock{
    .make = [](Solver& solver, Scene const&) -> std::unique_ptr<Clock> {
      return std::make_unique<SubstepClock>(solver.outline().settings);
    },
    .stride_toward_rest =
        [](Sandbox const&, std::int32_t, std::uint32_t steps_taken) {
          // A survey costs a few substeps, so they grow further apart.
          return Stride{.steps = static_cast<std::int32_t>(std::clamp(steps_taken / 64 * 8, 16U, 1024U))};
        }};

void load_part(StateParts const& state, std::string_view name, std::span<std::byte> bytes) {
  auto const part = state.find(std::string(name));
  if (part == state.end() || part->second.size() != bytes.size())
    throw InputError("the checkpoint's {} does not fit this scene.\nRun without --resume.", name);
  std::ranges::copy(std::as_bytes(std::span(part->second)), bytes.begin());
}

double Moment::share(double ahead) const {
  return std::min(1.0, (stride.first_tick + (steps_done + ahead) * stride.ticks) / stride.frame_ticks);
}

void Clock::begin_frame() { now_ = {opening_stride(now_.frames_begun + 1), 0, now_.frames_begun + 1}; }

void Clock::begin_stride(Demand const& demand) {
  now_.stride.first_tick += std::exchange(now_.steps_done, 0) * now_.stride.ticks;
  plan(now_.stride, demand);
}

Stride unplanned_frame(Settings const& settings) {
  return {.frame_ticks = settings[param::substeps], .seconds = substep_seconds(settings)};
}

void save_moment(Moment const& now, Settings const& settings, StateParts& state) {
  if (keeps_time(settings) || (now.frames_begun > 0 && now.steps_done == 0)) state[clock_part] = packed(now);
}

Moment moment_of(StateParts const& state, std::uint32_t steps, Settings const& settings) {
  Moment moment{unplanned_frame(settings)};
  if (keeps_time(settings) || state.contains(clock_part)) {
    load_part(state, clock_part, std::as_writable_bytes(std::span(&moment, 1)));
    return moment;
  }
  moment.stride.steps = moment.stride.frame_ticks;
  moment.steps_done = static_cast<std::int32_t>((steps - 1) % moment.stride.steps + 1);
  moment.frames_begun = static_cast<std::int32_t>((steps - 1) / moment.stride.steps + 1);
  return moment;
}

}  // namespace slipface
