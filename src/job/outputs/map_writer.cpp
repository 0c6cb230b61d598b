#include "job/outputs/map_writer.hpp"

#include <atomic>

#include "base/error.hpp"
#include "checks/workbench.hpp"
#include "parallel/threads.hpp"

namespace slipface {
namespace {

/// Answers rank 0's requests for areas of the whole map, until one is empty.
void serve_areas(MapToWrite const& map, Band const& band) {
  for (std::string request; !(request = band.team.receive(0)).empty();) {
    Rect const area = unpacked<Rect>(request).at(0);
    std::vector<float> values(area.size().cells() * map.channels);
    map.fill(area.moved(0, -band.top()), values.data());
    band.team.send(0, std::string(bytes_of(std::span(values))));
  }
}

/// Rank 0's filler of the whole map, which asks the other ranks. Only one thread may call it.
AreaFiller fetching_filler(MapToWrite const& map, Band const& band) {
  return [&map, band](Rect area, float* values) {
    for (int y = area.top; y < area.bottom;) {
      int const owner = band.owner_of(y);
      Rect const part{area.left, y, area.right, std::min(area.bottom, band.rows_of(owner).bottom)};
      std::size_t const count = part.size().cells() * map.channels;
      if (owner == 0) {
        map.fill(part, values);
      } else {
        band.team.send(owner, packed(part));
        band.team.receive(owner).copy(reinterpret_cast<char*>(values), count * sizeof(float));
      }
      values += count;
      y = part.bottom;
    }
  };
}

void check_tile_names(Path const& pattern, Tiling const& tiles) {
  std::set<Path> names;
  for (Tile const& tile : tiles) {
    if (names.insert(tile_path(pattern, tile.x, tile.y)).second) continue;
    throw InputError(
        "-o {} would give two tiles one name.\nPut {} and {} in it, with something between them.",
        pattern.string(), column_token, row_token);
  }
}

}  // namespace

void check_placing(ImageFormat format, Settings const& settings, Inputs const& inputs) {
  RasterHeader const& header = inputs.facts().header;
  auto const& place = header.placement.georeference;
  if (format != ImageFormat::tiff || !settings[param::flip_y] || !place || !place->is_placed(header.size))
    return;
  throw InputError(
      "--flip-y would mirror {} on the map, since TIFF output keeps its georeferencing.\nLeave it out, or "
      "write another --format.",
      settings[param::input].string());
}

bool MapWriter::wants_tiles(Settings const& settings, Inputs const& inputs) {
  return settings.has(param::tile_size) || !inputs.facts().tiling.empty();
}

MapWriter::MapWriter(Settings const& settings, Inputs const& inputs, Path const& pattern,
                     Reporter const& reporter)
    : band_(inputs.first().band()),
      threads_(threads_for(settings, band_.team)),
      repeats_border_(inputs.facts().repeats_border),
      is_cut_(wants_tiles(settings, inputs) && has_tile_tokens(pattern)) {
  RasterHeader const& header = inputs.facts().header;
  if (settings.has(param::tile_size)) {
    tiles_ = cut_into_tiles(header, settings[param::tile_size],
                            settings.find(param::tile_overlap)
                                .value_or(settings[param::tile_borders] == TileBorders::shared ? 1 : 0));
    if (settings[param::tile_order] == TileOrder::up) number_upward(tiles_);
  } else {
    tiles_ = is_cut_ ? inputs.facts().tiling
                     : Tiling{{.area = Rect::of(header.size), .placement = header.placement}};
  }
  if (is_cut_ && has_udim_token(pattern)) {
    number_upward(tiles_);
    if (std::ranges::any_of(tiles_, [](Tile const& tile) { return tile.x.value >= udim_columns; })) {
      throw InputError(
          "-o {} has room for {} columns of tiles, and there are more.\nUse {} and {}, or larger tiles.",
          pattern.string(), udim_columns, column_token, row_token);
    }
  }
  check_tile_names(pattern, tiles_);
  warn_of_strays(pattern, reporter);
  if (!is_cut_ && has_tile_tokens(pattern))
    reporter.warn(
        "the input is one file, so the braces in -o stay as they are. --tile-size cuts it into tiles.");
}

void MapWriter::warn_of_strays(Path const& pattern, Reporter const& reporter) const {
  if (!is_cut_) return;
  std::vector<Path> const paths = files(pattern);
  std::set<Path> const own(paths.begin(), paths.end());
  std::vector<Path> strays = files_like(pattern);
  std::erase_if(strays, [&](Path const& path) { return own.contains(path); });
  if (strays.empty()) return;
  reporter.warn(fmt::format(
      "{}{} will not be written again, and would be read as part of the new set of tiles. Remove what is "
      "left of the earlier set, or write elsewhere.",
      strays.front().string(), strays.size() > 1 ? fmt::format(" and {} more", strays.size() - 1) : ""));
}

std::vector<Path> MapWriter::files(Path const& pattern) const {
  std::vector<Path> paths;
  for (Tile const& tile : tiles_) paths.push_back(is_cut_ ? tile_path(pattern, tile.x, tile.y) : pattern);
  return paths;
}

std::string MapWriter::describe_cut() const {
  std::uint64_t sum = 0;
  for (Tile const& tile : tiles_) sum = digest(packed(tile.area), sum);
  return is_cut_ ? " tiles " + to_hex(sum) : "";
}

int MapWriter::writer_of(Tile const& tile) const {
  return band_.owner_of(std::min(tile.area.top, band_.whole.height - 1));
}

AreaFiller MapWriter::with_rows_below(MapToWrite const& map) const {
  Team const& team = band_.team;
  if (team.alone()) return map.fill;
  // A repeated border is the first row again, so those below the last band are the map's first.
  std::vector<int> ends(team.ranks());
  for (int rank = 0; rank < team.ranks(); ++rank) ends[rank] = band_.rows_of(rank).bottom;
  for (Tile const& tile : tiles_) ends[writer_of(tile)] = std::max(ends[writer_of(tile)], tile.area.bottom);
  auto const wanted = [&](int rank) { return Rows{band_.rows_of(rank).bottom, ends[rank]}; };
  auto const offered = [&](int rank) {
    int const end = rank == 0 ? 1 : *std::max_element(ends.begin(), ends.begin() + rank);
    return band_.rows_of(rank).clipped({0, end});
  };
  int const length = band_.whole.width * map.channels;
  Field<float> own({length, offered(team.rank()).count()});
  for (Rect const strip : strips_of(Rect::of({band_.whole.width, own.height()})))
    map.fill(strip, own.row(strip.top));
  auto const below = std::make_shared<Field<float> const>(
      traded(own, Band{{length, band_.whole.height}, team}, offered, wanted));
  return [&map, below, rows = band_.rows(), height = band_.whole.height](Rect area, float* values) {
    if (area.top < rows.top) area = area.moved(0, height);
    Rect const mine = area.clipped({area.left, rows.top, area.right, rows.bottom});
    if (!mine.empty()) map.fill(mine.moved(0, -rows.top), values);
    Rect const theirs = Rect::of(below->size()).moved(0, rows.bottom);
    copy_cells(below->begin(), theirs, values, area.widened(map.channels),
               area.widened(map.channels).clipped(theirs));
  };
}

std::size_t MapWriter::write_tile(MapToWrite const& map, AreaFiller const& fill, std::size_t tile,
                                  int threads) const {
  auto const& [x, y, area, placement] = tiles_[tile];
  Image image = Image::of(repeats_border_ ? with_repeated_border(fill, band_.whole, map.channels) : fill,
                          area, map.channels);
  image.is_flags = map.is_flags;
  image.range = map.range;
  ImageStyle style = map.style;
  style.placement = placement;
  style.threads = threads;
  Path const path = is_cut_ ? tile_path(map.pattern, x, y) : map.pattern;
  if (map.links == nullptr) return write_image(path, image, style);
  bool const is_known = map.changed != nullptr && band_.team.alone() && !repeats_border_;
  return map.links->write(tile, !is_known || map.changed->meets(area.grown(2)), path, image, style);
}

std::size_t MapWriter::write(MapToWrite const& map) const {
  Team const& team = band_.team;
  std::atomic<std::size_t> clipped = 0;
  bool const streams = !team.alone() && (!is_cut_ || std::ranges::any_of(tiles_, [&](Tile const& tile) {
    return tile.area.size().height > 2 * band_.whole.height / team.ranks();
  }));
  if (streams) {
    if (!team.is_root()) serve_areas(map, band_);
    for (std::size_t tile = 0; tile < tiles_.size() && team.is_root(); ++tile)
      clipped += write_tile(map, fetching_filler(map, band_), tile, threads_);
    for (int rank = 1; rank < team.ranks() && team.is_root(); ++rank) team.send(rank, "");
    return team.sum(clipped.load());
  }
  std::vector<std::size_t> own;
  for (std::size_t tile = 0; tile < tiles_.size(); ++tile) {
    if (writer_of(tiles_[tile]) == team.rank()) own.push_back(tile);
  }
  AreaFiller const fill = with_rows_below(map);
  auto const count = static_cast<int>(own.size());
  in_parallel(count, threads_,
              [&](int i) { clipped += write_tile(map, fill, own[i], divide_up(threads_, count)); });
  return team.sum(clipped.load());
}

}  // namespace slipface
