#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Rigid balls that float on springs over sand without momentum. The device sums each ball's contacts in
/// whole numbers, and moves it. It must follow the contact process.
[[nodiscard]] ProcessKind const& sprung_balls_process();

}  // namespace slipface
