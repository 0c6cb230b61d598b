#include "sim/wind_steps.hpp"

#include "base/error.hpp"

namespace slipface {

WindSteps::WindSteps(Scene const& scene)
    : scales_(wind_scales(scene.settings(), scene.cell())),
      frame_seconds_(frame_seconds(scene.settings())),
      spells_(scene.wind(), scene.settings()[param::gravity], scene.settings()[param::density],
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

}  // namespace slipface
