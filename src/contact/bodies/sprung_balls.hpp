#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Rigid balls that float on a spring and a damper in each cell that they overlap: Pla-Castells,
/// García-Fernández and Martínez, "Interactive Terrain Simulation and Force Distribution Models in Sand
/// Piles", section 2.3. They are forces to the sand, and displace none. The host moves them. The contact
/// process must come before this one.
[[nodiscard]] ProcessKind const& sprung_balls_process();

}  // namespace slipface
