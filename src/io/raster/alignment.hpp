#pragma once

#include "io/raster/raster.hpp"

namespace slipface {

/// How `other`, which was read from `file`, fails to lie on `map`, by their georeferencing or their data
/// windows. Empty if it does lie there, or if they do not both say where they are.
[[nodiscard]] std::string misalignment(RasterHeader const& map, RasterHeader const& other, Path const& file);

}  // namespace slipface
