#pragma once

#include "io/raster/raster.hpp"

namespace slipface {

/// How `other`, which was read from `file`, fails to lie on `map`, by their georeferencing or their data
/// windows. Empty if it does lie there, or if they do not both say where they are.
[[nodiscard]] std::string misalignment(RasterHeader const& map, RasterHeader const& other, Path const& file);

/// The same for two places, whether or not they are merely at the origin.
[[nodiscard]] std::string grid_misalignment(Georeference const& place, Size size, Georeference const& other,
                                            Size other_size, Path const& file);

}  // namespace slipface
