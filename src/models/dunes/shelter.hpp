#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Keeps the shelter plane, which is the top of the colliders that stand in the wind.
[[nodiscard]] ProcessKind const& shelter_process();

}  // namespace slipface
