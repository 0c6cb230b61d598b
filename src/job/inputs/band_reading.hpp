// Reading a map of which each rank holds a band.
#pragma once

#include "grid/band.hpp"
#include "io/raster/map_rows.hpp"

namespace slipface {

/// The options, made to ask for this rank's rows.
[[nodiscard]] ReadOptions for_band(ReadOptions options, Team const& team);

/// Pools what the ranks have found in their rows, so that all interpret the map alike.
[[nodiscard]] Heightmap interpret_band(MapRows rows, Path const& path, ReadOptions const& options,
                                       Team const& team);

}  // namespace slipface
