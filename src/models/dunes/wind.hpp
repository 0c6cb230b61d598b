#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Gives each stride its heading, keeps the speed-up in step with the ground, and accounts for the sand in
/// the air.
[[nodiscard]] ProcessKind const& wind_process();

}  // namespace slipface
