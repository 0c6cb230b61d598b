#pragma once

#include "grid/band.hpp"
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

  /// `channel`, `encoding` and `raw` were given for another file, and apply only where they fit this one.
  bool borrowed = false;
  /// The file holds shares or amounts, so an unsigned image is 0..1 even if it is georeferenced.
  bool holds_shares = false;
  bool transparent_is_nodata = false;
  /// What the caller will need for each cell. A map that would not fit in memory is refused from its header.
  int bytes_per_cell = 6;
  /// That of a map which this must fit. It settles whether tiles share their borders.
  std::optional<Size> expected_size;
  /// Each rank reads its own band.
  Team team;
};

struct Heightmap {
  /// NaN where there is no data.
  Field<float> heights;
  CellSize cell;
  /// The scale that was applied.
  double height_scale = 1;
  /// The file's own header, with the guesses and warnings of every stage.
  RasterHeader header;
  /// The rows that `heights` has.
  Band band;
  /// Empty for a single file.
  Tiling tiling;
};

/// These take a file or a tile set.
[[nodiscard]] RasterHeader read_map_header(Path const& path, ReadOptions const& options);
[[nodiscard]] Heightmap read_heightmap(Path const& path, ReadOptions const& options);
/// The same for values that are in memory, as if from a file of that `name` and that type.
template <typename T>
[[nodiscard]] Heightmap heightmap_of(Field<T> const& values, Path const& name, ReadOptions const& options);

}  // namespace slipface
