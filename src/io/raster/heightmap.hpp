#pragma once

#include <functional>

#include "grid/field.hpp"
#include "io/raster/tiling.hpp"

namespace slipface {

enum class Encoding { terrain_rgb, terrarium };
template <>
inline constexpr auto names_of<Encoding> = name_list("terrain-rgb", "terrarium");

/// How a file's samples become heights: height = value * scale + offset, where an unsigned image's values
/// are 0..1.
struct ReadOptions {
  /// Unset: a quarter of the map's longer side for an unsigned image, and else 1.
  std::optional<double> height_scale;
  double height_offset = 0;
  std::optional<CellSize> cell_size;
  /// The length of the map's longer side.
  std::optional<double> world_size;
  std::string channel;
  std::optional<Encoding> encoding;
  std::optional<double> nodata;
  bool flip_y = false;
  bool smooth = false;
  RawLayout raw;
  TileBorders tile_borders = TileBorders::automatic;
  TileOrder tile_order = TileOrder::automatic;
  std::optional<int> tile_overlap;

  /// `channel`, `encoding` and `raw` were given for another file, and apply only where they fit this one.
  bool borrowed = false;
  /// The file holds shares or amounts, so an unsigned image is 0..1 even if it is georeferenced.
  bool holds_shares = false;
  bool transparent_is_nodata = false;
  /// What the caller will need for each cell. A map that would not fit in memory is refused from its header.
  int bytes_per_cell = 6;
  /// That of a map which this must fit. It settles whether tiles share their borders.
  std::optional<Size> expected_size;
  /// That of the tiles of that map.
  int expected_overlap = 0;
  /// Only part number `part` is wanted, of rows that are cut into so many `parts`; see Rows::part_of.
  int part = 0;
  int parts = 1;
  /// Runs the jobs numbered from 0 to `count`, and returns their results in order. A caller may set this to
  /// spread the survey of a large tile set over machines.
  std::function<std::vector<std::string>(int count, std::function<std::string(int)> const& job)> run_jobs;
};

struct Heightmap {
  /// The rows that were asked for. NaN where there is no data.
  Field<float> heights;
  CellSize cell;
  /// The scale that was applied.
  double height_scale = 1;
  /// The file's own header, with the guesses and warnings of every stage.
  RasterHeader header;
  /// Empty for a single file.
  Tiling tiling;
};

/// These take a file or a tile set, and read all of it. io/raster/map_rows.hpp reads a part.
[[nodiscard]] RasterHeader read_map_header(Path const& path, ReadOptions const& options);
[[nodiscard]] Heightmap read_heightmap(Path const& path, ReadOptions const& options);

}  // namespace slipface
