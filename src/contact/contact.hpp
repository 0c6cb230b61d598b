#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Presses colliders into sand that has no momentum, before each step. To that sand they are only undersides.
[[nodiscard]] ProcessKind const& contact_process();

}  // namespace slipface
