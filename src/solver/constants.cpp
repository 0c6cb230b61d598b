#include "solver/constants.hpp"

#include <cmath>

namespace slipface {

Constants constants_for(Sandbox const& sandbox) {
  double const across = sandbox.cell.x / sandbox.cell.shorter();
  double const down = sandbox.cell.y / sandbox.cell.shorter();
  Constants constants{
      .repose = sandbox.model().repose_value(sandbox.repose_step),
      .top_layer = sandbox.top_layer(),
      .distance = {static_cast<float>(across), static_cast<float>(down),
                   static_cast<float>(std::sqrt(across * across + down * down))},
      .closeness = {static_cast<float>(1 / across), static_cast<float>(1 / down)},
      .nearness = {static_cast<float>(1 / (across * across)), static_cast<float>(1 / (down * down))},
      .pressed_mobility = static_cast<float>(sandbox.pressed_mobility)};
  Stride const stride = sandbox.current_stride();
  constants.clock = {stride.first_tick, stride.ticks, stride.frame_ticks,
                     static_cast<float>(1.0 / stride.frame_ticks)};
  sandbox.model().add_constants(constants, sandbox);
  return constants;
}

Heading wind_direction(Settings const& settings) { return heading_of(settings[param::wind]); }

void add_wind_tilt(Constants& constants, Sandbox const& sandbox, double share) {
  if (!sandbox.settings.has(param::wind)) return;
  double const strength = sandbox.settings[param::wind_strength];
  // Always short of the whole repose step, at which level sand would slide for ever.
  double const tilt = share * sandbox.least_step() * strength / (strength + 3);
  for (int const axis : {0, 1}) {
    constants.tilt[axis] = static_cast<std::int32_t>(
        std::lround(tilt * wind_direction(sandbox.settings).at(axis) * constants.distance[axis]));
    constants.lean[axis] = static_cast<float>(
        strength / (strength + 3) * wind_direction(sandbox.settings).at(axis) * constants.distance[axis]);
  }
}

}  // namespace slipface
