#include "io/raster/heightmap.hpp"

#include "base/error.hpp"
#include "grid/resample.hpp"
#include "io/raster/channel_choice.hpp"
#include "io/raster/map_rows.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/tile_set.hpp"

namespace slipface {
namespace {

void note_guesses(MapRows& rows, ReadOptions const& options) {
  RasterHeader& header = rows.map.header;
  Findings const& found = rows.findings;
  auto& guesses = header.guesses;
  if (rows.scaling.scale != 1 || rows.scaling.offset != 0)
    guesses.push_back(fmt::format("as the file says, metres are sample * {:.6g} + {:.6g}", rows.scaling.scale,
                                  rows.scaling.offset));
  if (found.undeclared_marker != 0 && !options.holds_shares)
    header.warnings.push_back(fmt::format(
        "it holds {0}, which usually marks no data; if so, give --nodata {0}", found.undeclared_marker));
  if (!found.is_grey) guesses.emplace_back("only red holds values, and is read");
  if (found.has_transparency && !options.transparent_is_nodata && !header.holds_heights)
    guesses.emplace_back("its transparency is ignored");
  if (header.white == 0 || options.holds_shares) return;
  if (!options.height_scale) {
    guesses.push_back(
        fmt::format("white is taken as a height of {:.6g}, a quarter of the longer side; "
                    "--height-scale sets it",
                    rows.map.height_scale));
  }
  if (header.white <= 255 && !options.smooth) {
    guesses.emplace_back("8 bits leave terraces on gentle slopes; --smooth removes them");
  }
}

}  // namespace

void require_grey(Findings const& findings, Path const& path, ReadOptions const& options) {
  if (findings.is_grey || findings.is_red_only) return;
  throw InputError(
      "{} is a colour picture: its R, G and B channels differ.\n"
      "Pick one with {} R, or decode packed heights with --encoding terrain-rgb or --encoding terrarium.",
      path.string(), channel_option(options));
}

CellSize chosen_cell(std::optional<CellSize> from_file, Size size, ReadOptions const& options) {
  CellSize const cell = options.cell_size.value_or(from_file.value_or(CellSize{}));
  if (!options.world_size) return cell;
  double const side = longer_side(size, cell);
  return {cell.x * *options.world_size / side, cell.y * *options.world_size / side};
}

Heightmap interpret(MapRows rows, Path const& path, ReadOptions const& options) {
  Findings const& found = rows.findings;
  require_grey(found, path, options);
  Heightmap& map = rows.map;
  RasterHeader& header = map.header;
  if (auto const& place = header.placement.georeference; place && !options.cell_size) {
    double const relief = std::max(0.0, found.highest - found.lowest);
    map.cell = chosen_cell(cell_in_metres(*place, header.size, relief, header.guesses), header.size, options);
  }
  if (!(map.cell.shorter() >= 1e-9 && std::max(map.cell.x, map.cell.y) <= 1e9)) {
    throw InputError("{} has cells of {} by {}, outside the limits of 1e-9 to 1e9.\nGive --cell-size.",
                     path.string(), map.cell.x, map.cell.y);
  }
  // A map tool writes a mask as 0 and 1, and a paint program as black and white.
  if (options.holds_shares && header.holds_heights && header.white > 1 &&
      found.highest * header.white < 1.5) {
    for (float& share : map.heights) share = std::round(share * static_cast<float>(header.white));
    header.guesses.emplace_back("it holds only 0 and 1, so 1 is taken as white");
  }
  note_guesses(rows, options);
  return std::move(map);
}

RasterHeader read_map_header(Path const& path, ReadOptions const& options) {
  if (names_tile_set(path)) return TileSet(path, options).header();
  return read_header(path, raw_layout_for(path, options), options.channel);
}

Heightmap read_heightmap(Path const& path, ReadOptions const& options) {
  MapRows rows = read_rows(path, options);
  if (rows.terrace_step > 0) smooth_terraces(rows.map.heights, rows.terrace_step);
  return interpret(std::move(rows), path, options);
}

}  // namespace slipface
