#include "job/inputs/retiming.hpp"

#include "base/error.hpp"

namespace slipface {

void keep_pace(Settings& settings, Maps const& first, CellSize file_cell, CellSize cell,
               Reporter const& reporter) {
  double const fineness = file_cell.area() / cell.area();
  if (auto const choose_defaults = settings[param::model]->choose_defaults;
      choose_defaults != nullptr && fineness != 1) {
    try {
      Settings chosen = settings;
      choose_defaults(chosen, first, file_cell);
      settings = chosen;
    } catch (InputError const&) {
      // What was given suits only the new cells, so the scene chooses the rest for those.
    }
  }
  // Without a clock, a slump spreads as heat does: a cell half as wide takes four times the steps.
  double const factor = settings[param::time_scale] * fineness;
  if (keeps_time(settings) || factor == 1) return;
  double const exact = settings[param::substeps] * factor;
  double const whole = std::max(1.0, std::round(exact));
  if (std::abs(whole / exact - 1) > 0.03) {
    reporter.warn(
        fmt::format("a frame should have {:.3g} substeps and has {}, so the sand moves {:.2f} times as fast "
                    "as it should.\n"
                    "Raise --substeps, or use --model avalanche, which keeps time.",
                    exact, whole, whole / exact));
  }
  settings.set(param::substeps, fmt::format("{:.0f}", whole));
}

}  // namespace slipface
