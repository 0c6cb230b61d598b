// The layers that a shader looks its grain up through, and tells worked ground by.
#pragma once

#include "sim/layer.hpp"

namespace slipface {

/// Where the sand on each cell was at the start, from (0, 0) at the bottom left to (1, 1).
[[nodiscard]] Layer const& uv_layer();
/// `rest` for set 0 and `rest2` for set 1: coordinates as in `uv` that do not streak, and a weight.
[[nodiscard]] Layer const& rest_layer(int set);
/// From 0 for ground that is as it was given, to 1 where its top layer has slid, been dug or been covered.
[[nodiscard]] Layer const& disturbed_layer();

}  // namespace slipface
