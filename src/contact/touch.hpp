// Where bodies have touched the ground.
#pragma once

#include "sim/layer.hpp"
#include "sim/process.hpp"

namespace slipface {

/// Whether a collider or a ball has touched the ground, in a simulation that has one.
[[nodiscard]] bool has_touched(Simulation& simulation);
/// 1 where one has been.
[[nodiscard]] Layer const& contact_layer();

}  // namespace slipface
