// The layers that show how sand with momentum moves.
#pragma once

#include "sim/layer.hpp"
#include "solver/solver.hpp"

namespace slipface {

/// Of the rolling layer along the surface, in world units a second and in the axes of the `normal` layer.
[[nodiscard]] Layer const& velocity_layer();
/// The depth of the rolling layer.
[[nodiscard]] Layer const& moving_layer();

/// The greatest that the depth and the speed of the sliding layer have been.
[[nodiscard]] Layer const& peak_depth_layer();
[[nodiscard]] Layer const& peak_speed_layer();

}  // namespace slipface
