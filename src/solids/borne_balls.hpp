#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Rigid balls on sand with momentum. To the sand each is a body. It resists them as a solid that yields:
/// it can stop a ball, and never throws one back. The host moves them, with only those operations on doubles
/// that round alike everywhere.
[[nodiscard]] ProcessKind const& borne_balls_process();

}  // namespace slipface
