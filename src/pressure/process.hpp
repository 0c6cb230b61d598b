#pragma once

#include "sim/process.hpp"

namespace slipface {

/// The pressure on the floor, in pascals.
[[nodiscard]] Layer const& pressure_layer();
/// Keeps the last pressure, so that the layer is worked out only below what has changed.
[[nodiscard]] ProcessKind const& pressure_process();

}  // namespace slipface
