#include "models/dunes/wind_steps.hpp"

#include "base/error.hpp"

namespace slipface {

Sealed<WindRecord> wind_of(Settings const& settings, Maps const& first) {
  return first.wind ? first.wind
                    : Sealed(WindRecord::steady(settings[param::wind], settings[param::wind_speed]));
}

WindSteps::WindSteps(Scene const& scene)
    : record_(wind_of(scene.settings(), scene.first())),
      scales_(wind_scales(scene.settings(), scene.cell())),
      frame_seconds_(frame_seconds(scene.settings())),
      spells_(*record_, scene.settings()[param::gravity], scene.settings()[param::density],
              scales_.steps_a_spell * scales_.step_amount) {}

std::int64_t WindSteps::within(std::int64_t frames) const {
  double const steps = spells_.amount_by(static_cast<double>(frames) * frame_seconds_) / scales_.step_amount;
  if (steps > INT32_MAX) {
    throw InputError(
        "the wind needs {:.3g} steps for {} frame{} of {}; the limit is {}.\n"
        "Lower --frame-time or --frames, or use a coarser map.",
        steps, frames, frames == 1 ? "" : "s", time_in_words(frame_seconds_), INT32_MAX);
  }
  return static_cast<std::int64_t>(steps);
}

std::int64_t WindSteps::in_frame(int frame) const {
  std::int64_t const by_its_end = within(frame);
  return by_its_end - within(frame - 1);
}

std::int64_t WindSteps::first_of_stride(Moment const& now) const {
  return within(now.frames_begun - 1) +
         std::min<std::int64_t>(now.stride.first_tick, in_frame(now.frames_begun));
}

Breeze WindSteps::breeze(Moment const& now) {
  std::int64_t const first = first_of_stride(now);
  // A calm keeps the heading of the last wind.
  return {spells_.heading_of_spell((blows(now) || first == 0 ? first : first - 1) / scales_.steps_a_spell),
          blows(now)};
}

bool WindSteps::updates_speed_up(Moment const& now) const {
  return blows(now) && first_of_stride(now) % scales_.steps_a_look == 0;
}

std::int64_t WindSteps::steps_of_stride(Moment const& now) const {
  if (!blows(now)) return 0;
  return std::min(in_frame(now.frames_begun) - now.stride.first_tick,
                  scales_.steps_a_look - first_of_stride(now) % scales_.steps_a_look);
}

namespace {

class WindClock final : public Clock {
 public:
  explicit WindClock(Scene const& scene) : settings_(scene.settings()), wind_(scene) {}

  double steps_in(int frames, Demand const& /*demand*/, bool /*will_move*/) override {
    double total = 0;
    std::int64_t most = 0;
    // The last first, so that a shot that is too long is refused for its whole length.
    for (int frame = frames; frame > 0; --frame) {
      most = std::max(most, wind_.in_frame(frame));
      total += static_cast<double>(std::max<std::int64_t>(settings_[param::substeps], wind_.in_frame(frame)));
    }
    require_steps(most);
    return total;
  }

 private:
  Stride opening_stride(int frame) override {
    require_steps(wind_.in_frame(frame));
    Stride stride = unplanned_frame(settings_);
    stride.frame_ticks = std::max(stride.frame_ticks, static_cast<std::int32_t>(wind_.in_frame(frame)));
    return stride;
  }

  void plan(Stride& stride, Demand const& /*demand*/) override {
    auto const blowing = static_cast<std::int32_t>(wind_.steps_of_stride(now()));
    stride.steps = blowing > 0 ? blowing : stride.frame_ticks - stride.first_tick;
  }

  void require_steps(std::int64_t wind_steps) const {
    if (!settings_.has(param::substeps) || wind_steps <= settings_[param::substeps]) return;
    throw InputError(
        "--substeps {} is too few to be stable: the wind would outrun its steps.\n"
        "Use --substeps {}, or leave it out and the solver picks its own.",
        settings_[param::substeps], wind_steps);
  }

  Settings const& settings_;
  WindSteps wind_;
};

}  // namespace

constexpr ClockKind wind_clock{
    .make = [](Solver&, Scene const& scene) -> std::unique_ptr<Clock> {
      return std::make_unique<WindClock>(scene);
    },
    .keeps_time = true,
    .is_time_lapse = true,
    .advice_if_long = "A shorter --frame-time, fewer --frames or larger cells would cut that"};

}  // namespace slipface
