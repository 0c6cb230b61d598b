// The processes that look after the ground under every model.
#pragma once

#include "sim/process.hpp"

namespace slipface {

/// Keeps the control planes and the sources in step with the maps.
[[nodiscard]] ProcessKind const& controls_process();
/// Moves the bedrock as its map, or the input above it, is animated.
[[nodiscard]] ProcessKind const& bedrock_process();
/// Lets the sand return to the input's shape.
[[nodiscard]] ProcessKind const& healing_process();
/// Turns rock to sand.
[[nodiscard]] ProcessKind const& weathering_process();

[[nodiscard]] std::string weathering_program(int lanes);

}  // namespace slipface
