#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Points with no volume that ride on the sliding surface, for --grains. One is uncovered where sand slides,
/// travels with it under the same id, and is buried where it stops.
[[nodiscard]] ProcessKind const& surface_grains_process();

}  // namespace slipface
