#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Contact under a model with momentum. Colliders and balls are solids: they pack, heave and throw the sand
/// in their way, and carry what lies on them. kernels/solids/press.cl lists the work of a step. The host
/// waits for the device once a stride, and not at each step.
[[nodiscard]] ProcessKind const& solids_process();

}  // namespace slipface
