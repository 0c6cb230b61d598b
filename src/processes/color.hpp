#pragma once

#include "sim/layer.hpp"
#include "sim/process.hpp"

namespace slipface {

/// Keeps the sand's colour in step with an animated --color. The rule and the solids do the mixing.
[[nodiscard]] ProcessKind const& color_process();

[[nodiscard]] Layer const& color_layer();
/// The same, but with the colour of all the sand that objects carry.
[[nodiscard]] Layer const& carried_color_layer();

}  // namespace slipface
