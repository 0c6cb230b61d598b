#pragma once

#include "io/raster/raster.hpp"
#include "io/tile_names.hpp"

namespace slipface {

enum class TileBorders { automatic, shared, separate };
template <>
inline constexpr auto names_of<TileBorders> = name_list("auto", "shared", "separate");

/// Which way {y} counts.
enum class TileOrder { automatic, down, up };
template <>
inline constexpr auto names_of<TileOrder> = name_list("auto", "down", "up");

/// So that a slip of --tile-size cannot fill a disk with files.
inline constexpr int most_tiles = 65'536;

struct Tile {
  TileNumber x, y;
  /// In the whole map. Tiles may overlap.
  Rect area;
  Placement placement;
};

/// The files that a map is cut into, row by row. Those of missing tiles are left out.
using Tiling = std::vector<Tile>;

/// Tiles of `side` cells, from the top left. Those at the far edges may be smaller.
[[nodiscard]] Tiling cut_into_tiles(RasterHeader const& whole, int side, int overlap);

/// Automatic where there is one row of tiles, or none.
[[nodiscard]] TileOrder order_of(Tiling const& tiles);
/// The cells that neighbours share.
[[nodiscard]] int overlap_of(Tiling const& tiles);
/// Numbers them from 0, to the right and upward.
void number_upward(Tiling& tiles);

/// Of a map of that height, once it is flipped. Its rows keep their order of numbers from the top.
[[nodiscard]] Tiling upside_down(Tiling tiles, int height);

/// The place of a map whose first cell is so many cells from that of `place`.
[[nodiscard]] Georeference moved_by(Georeference place, int columns, int rows);

}  // namespace slipface
