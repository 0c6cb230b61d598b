#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Rigid balls that are solids to the sand. It resists them as ground that yields: it can stop a ball, and
/// never throws one back. The host moves them, with only those operations on doubles that round alike
/// everywhere. The contact process must follow this one, and steps it.
[[nodiscard]] ProcessKind const& borne_balls_process();

}  // namespace slipface
