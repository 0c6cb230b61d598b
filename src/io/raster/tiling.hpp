#pragma once

#include "io/raster/raster.hpp"
#include "io/tile_names.hpp"

namespace slipface {

enum class TileBorders { automatic, shared, separate };
template <>
inline constexpr auto names_of<TileBorders> = name_list("auto", "shared", "separate");

/// So that a slip of --tile-size cannot fill a disk with files.
inline constexpr int most_tiles = 65'536;

struct Tile {
  TileNumber x, y;
  /// In the whole map. Tiles that share their borders overlap by a cell.
  Rect area;
  Placement placement;
};

/// The files that a map is cut into, row by row. Those of missing tiles are left out.
using Tiling = std::vector<Tile>;

/// Tiles of `side` cells, from the top left. Those at the far edges may be smaller.
[[nodiscard]] Tiling cut_into_tiles(RasterHeader const& whole, int side, bool shares_borders);

/// Of a map of that height, once it is flipped. Its rows are numbered from the new top.
[[nodiscard]] Tiling upside_down(Tiling tiles, int height);

/// The place of a map whose first cell is so many cells from that of `place`.
[[nodiscard]] Georeference moved_by(Georeference place, int columns, int rows);

}  // namespace slipface
