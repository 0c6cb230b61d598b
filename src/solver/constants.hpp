#pragma once

#include "solver/sandbox.hpp"

namespace slipface {

/// Those that every rule has, and then the model's own.
[[nodiscard]] Constants constants_for(Sandbox const& sandbox);

[[nodiscard]] Heading wind_direction(Settings const& settings);
/// For a rule in which wind tilts the ground that the sand feels.
/// The strongest wind tilts the ground by `share` of the least repose step.
void add_wind_tilt(Constants& constants, Sandbox const& sandbox, double share = 1);

}  // namespace slipface
