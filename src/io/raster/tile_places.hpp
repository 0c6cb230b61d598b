#pragma once

// The columns and rows of tiles that say where they lie, whatever their names say.

#include "io/raster/raster.hpp"

namespace slipface {

/// A tile's column, which counts to the right, and its row, which counts down.
struct TilePlace {
  int column = 0;
  int row = 0;
};

struct TileGrid {
  std::vector<TilePlace> places;
  /// The cells that neighbours share.
  int overlap = 0;
};

/// From their georeferencing, or else their data windows. It does not check that they fit. Unset if two lie
/// in one place, or they are too far apart.
[[nodiscard]] std::optional<TileGrid> grid_of_placed(std::vector<RasterHeader> const& tiles);

}  // namespace slipface
