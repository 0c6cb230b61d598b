#include "shot/map_writer.hpp"

#include "base/error.hpp"

namespace slipface {
namespace {

/// The most that rank 0 asks another rank for at once.
constexpr int cells_a_request = 1 << 18;

/// Any part of a rank's rows of a layer.
class RowSource {
 public:
  /// Rows that several tiles need are worked out once, and kept.
  RowSource(Image const& image, int top, bool keeps) : image_(&image), top_(top) {
    if (!keeps) return;
    kept_ = Field<float>({image.size.width * image.channels, image.size.height});
    for (int y = 0; y < image.size.height; ++y) image.fill_row(y, kept_.row(y));
  }

  [[nodiscard]] std::size_t values_in(Rect area) const { return area.size().cells() * image_->channels; }

  void fill(Rect area, float* out) const {
    std::size_t const count = values_in(area) / area.size().height;
    for (int y = area.top - top_; y < area.bottom - top_; ++y, out += count) {
      if (kept_.empty()) {
        image_->fill_row(y, out);
      } else {
        std::copy_n(&kept_(area.left * image_->channels, y), count, out);
      }
    }
  }

 private:
  Image const* image_;
  int top_;
  Field<float> kept_;
};

/// Answers rank 0's requests, until one is empty.
void serve_rows(RowSource const& source, Team const& team) {
  for (std::string request; !(request = team.receive(0)).empty();) {
    Rect const area = unpacked<Rect>(request).at(0);
    std::string bytes(source.values_in(area) * sizeof(float), '\0');
    source.fill(area, reinterpret_cast<float*>(bytes.data()));
    team.send(0, std::move(bytes));
  }
}

/// Rank 0's view of all the rows.
class RowFetcher {
 public:
  RowFetcher(RowSource const& own, Band const& band) : own_(&own), band_(band) {}

  void fill(Rect tile, int row, float* out) {
    // A repeated border is the first row again.
    int const y = (tile.top + row) % band_.whole.height;
    Rect const line{tile.left, y, tile.right, y + 1};
    int const owner = band_.owner_of(y);
    if (owner == 0) return own_->fill(line, out);
    if (line.clipped(held_) != line || held_.left != line.left || held_.right != line.right) {
      held_ = line;
      held_.bottom = std::min(
          {y + divide_up(cells_a_request, line.size().width), tile.bottom, band_.rows_of(owner).bottom});
      band_.team.send(owner, packed(held_));
      bytes_ = band_.team.receive(owner);
    }
    std::size_t const row_bytes = own_->values_in(line) * sizeof(float);
    bytes_.copy(reinterpret_cast<char*>(out), row_bytes, (y - held_.top) * row_bytes);
  }

 private:
  RowSource const* own_;
  Band band_;
  Rect held_;
  std::string bytes_;
};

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

std::size_t MapWriter::write(Path const& pattern, Image own, ImageStyle style) const {
  if (repeats_border_) own = own.with_repeated_border();
  RowSource const source(own, band_.top(), std::ranges::any_of(tiles_, [&](Tile const& tile) {
                           return tile.area.size().width < own.size.width;
                         }));
  if (!band_.team.is_root()) {
    serve_rows(source, band_.team);
    return 0;
  }
  RowFetcher fetcher(source, band_);
  std::vector<Path> const paths = files(pattern);
  std::size_t clipped = 0;
  for (std::size_t i = 0; i < tiles_.size(); ++i) {
    Rect const area = tiles_[i].area;
    style.placement = tiles_[i].placement;
    clipped += write_image(paths[i],
                           {area.size(), [&](int y, float* row) { fetcher.fill(area, y, row); }, own.channels,
                            own.is_flags, own.range},
                           style);
  }
  for (int rank = 1; rank < band_.team.ranks(); ++rank) band_.team.send(rank, "");
  return clipped;
}

}  // namespace slipface
