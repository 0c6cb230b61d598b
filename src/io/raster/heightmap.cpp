#include "io/raster/heightmap.hpp"

#include <half.h>

#include <cfloat>
#include <cmath>

#include "base/error.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"
#include "io/raster/channel_choice.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/tile_set.hpp"

namespace slipface {
namespace {

/// What a no-data value becomes when it is stored in the file's type. NaN, which equals nothing, for none.
double as_sample(std::optional<double> value, SampleType type) {
  if (!value || type == SampleType::integer || type == SampleType::float64) return value.value_or(NAN);
  auto const single = static_cast<float>(std::clamp<double>(*value, -FLT_MAX, FLT_MAX));
  return type == SampleType::half ? imath_half_to_float(imath_float_to_half(single)) : single;
}

/// Markers near the largest float are often written with too few digits, and no height is anywhere near them.
bool is_marked(double sample, double marker) {
  return sample == marker || (std::abs(marker) > 0.99999 * FLT_MAX && std::abs(sample / marker - 1) < 1e-5);
}

/// What tools put where there is no data, and sometimes forget to declare.
bool is_usual_marker(double sample) {
  return sample <= -9999 && (sample == -9999 || sample == -32767 || sample == -32768 || sample == -99'999 ||
                             sample == -999'999 || sample < -1e30);
}

double decode_colour(Encoding encoding, double red, double green, double blue) {
  double const packed = 65536 * red + 256 * green + blue;
  return encoding == Encoding::terrain_rgb ? (packed - 100'000) / 10 : packed / 256 - 32768;
}

/// Where the options are borrowed, a file's own ending decides its type.
RawLayout raw_layout_for(Path const& path, ReadOptions const& options) {
  auto const own = raw_type_of(path);
  bool const only_swapped = own == RawType::u16 && options.raw.type == RawType::u16be;
  return options.borrowed && own && !only_swapped ? RawLayout{options.raw.size, own} : options.raw;
}

class HeightSink final : public RasterSink {
 public:
  HeightSink(Path path, ReadOptions options) : path_(std::move(path)), options_(std::move(options)) {}

  [[nodiscard]] std::string wanted_channel() const override { return options_.channel; }

  /// Makes room for the map.
  void start(RasterHeader const& header) {
    map_.band = {header.size, options_.team};
    rows_ = map_.band.rows();
    Source{path_}.require_memory(map_.band.size().cells() * options_.bytes_per_cell);
    map_.header = header;
    map_.header.white = choose(header);
    if (auto const& place = header.placement.georeference;
        place && place->is_warped && !options_.cell_size && !options_.world_size) {
      throw InputError(
          "{} is placed by control points that no even grid fits.\nWarp it with gdalwarp, or give "
          "--cell-size.",
          path_.string());
    }
    map_.cell = chosen_cell(header.cell);
    double const usual_scale = map_.header.white > 0 ? longer_side(header.size, map_.cell) / 4 : 1;
    map_.height_scale = options_.height_scale.value_or(usual_scale);
    map_.heights = Field<float>(map_.band.size());
    area_ = Rect::of(header.size);
  }

  void read_tiles(TileSet const& set) {
    start(set.header());
    std::ranges::fill(map_.heights, NAN);
    for (std::size_t i = 0; i < set.files().size(); ++i) {
      area_ = set.tiling()[i].area;
      auto const [top, last] = std::minmax({map_row(0), map_row(area_.size().height - 1)});
      Path const& file = set.files()[i].path;
      if (rows_.clipped({top, last + 1}).count() > 0)
        read_raster(file, raw_layout_for(file, options_), *this);
    }
    // So that every rank says the same of the set.
    choose(set.header());
    map_.tiling = options_.flip_y ? upside_down(set.tiling(), set.header().size.height) : set.tiling();
  }

  std::vector<int> begin(RasterHeader const& header) override {
    if (area_.empty()) start(header);
    if (header.size != area_.size()) Source{path_}.fail_damaged("a tile changed while it was read");
    white_ = choose(header);
    std::vector<int> wanted = choice_.values;
    if (choice_.alpha) wanted.push_back(*choice_.alpha);
    return wanted;
  }

  [[nodiscard]] bool wants_row(int y) const override { return rows_.contains(map_row(y)); }

  void take_row(int y, std::span<double const> samples) override {
    std::size_t const width = area_.size().width;
    float* row = &map_.heights(area_.left, map_row(y) - rows_.top);
    double const white = white_ > 0 ? white_ : 1;
    if (!choice_.encoding) check_grey(samples.first(choice_.values.size() * width), width);
    for (std::size_t x = 0; x < width; ++x) {
      double const value = choice_.encoding ? decode_colour(*choice_.encoding, samples[x], samples[width + x],
                                                            samples[2 * width + x])
                                            : samples[x];
      double const height =
          (value * scaling_.scale + scaling_.offset) * map_.height_scale / white + options_.height_offset;
      bool const missing =
          !std::isfinite(value) || is_marked(value, nodata_[0]) || is_marked(value, nodata_[1]);
      if (!missing && is_usual_marker(value)) undeclared_ = value;
      row[x] = missing ? NAN : static_cast<float>(std::clamp<double>(height, -FLT_MAX, FLT_MAX));
    }
    if (!choice_.alpha) return;
    for (std::size_t x = 0; x < width; ++x) {
      if (samples.last(width)[x] != 0) continue;
      transparent_ = true;
      if (options_.transparent_is_nodata) row[x] = NAN;
    }
  }

  Heightmap finish() {
    pool_findings();
    RasterHeader& header = map_.header;
    if (auto const& place = header.placement.georeference; place && !options_.cell_size) {
      Statistics const range = statistics_of(map_.heights, options_.team);
      map_.cell = chosen_cell(cell_in_metres(*place, header.size, range.max - range.min, header.guesses));
    }
    if (!(map_.cell.shorter() >= 1e-9 && std::max(map_.cell.x, map_.cell.y) <= 1e9)) {
      throw InputError("{} has cells of {} by {}, outside the limits of 1e-9 to 1e9.\nGive --cell-size.",
                       path_.string(), map_.cell.x, map_.cell.y);
    }
    if (options_.smooth && header.type == SampleType::integer && !choice_.encoding) {
      smooth_terraces(map_.heights, map_.band,
                      std::abs(map_.height_scale * scaling_.scale) / std::max(header.white, 1.0));
    }
    // A map tool writes a mask as 0 and 1, and a paint program as black and white.
    if (options_.holds_shares && header.holds_heights && header.white > 1 &&
        statistics_of(map_.heights, options_.team).max * header.white < 1.5) {
      for (float& share : map_.heights) share = std::round(share * static_cast<float>(header.white));
      header.guesses.emplace_back("it holds only 0 and 1, so 1 is taken as white");
    }
    note_guesses();
    return std::move(map_);
  }

 private:
  /// Finds how to read a file's samples. Returns the one that means white, or 0.
  double choose(RasterHeader const& header) {
    choice_ = choose_channels(path_, header, options_);
    scaling_ = header.scalings.empty() ? Scaling{} : header.scalings.at(choice_.values.front());
    nodata_ = {as_sample(header.placement.nodata, header.type), as_sample(options_.nodata, header.type)};
    return choice_.encoding || (header.holds_heights && !options_.holds_shares) ? 0 : header.white;
  }

  /// For a row of the file that is being read.
  [[nodiscard]] int map_row(int y) const {
    return options_.flip_y ? map_.header.size.height - 1 - area_.top - y : area_.top + y;
  }

  void pool_findings() {
    Team const& team = options_.team;
    grey_ = !team.any(!grey_);
    red_only_ = !team.any(!red_only_);
    transparent_ = team.any(transparent_);
    if (double const marker = team.min(undeclared_.value_or(0)); marker < 0) undeclared_ = marker;
    check_grey({}, 1);
  }

  [[nodiscard]] CellSize chosen_cell(std::optional<CellSize> from_file) const {
    CellSize const cell = options_.cell_size.value_or(from_file.value_or(CellSize{}));
    if (!options_.world_size) return cell;
    double const side = longer_side(map_.header.size, cell);
    return {cell.x * *options_.world_size / side, cell.y * *options_.world_size / side};
  }

  /// Green and blue must repeat red, or be empty, all over the picture.
  void check_grey(std::span<double const> samples, std::size_t width) {
    for (std::size_t start = width; start < samples.size(); start += width) {
      for (std::size_t x = 0; x < width; ++x) {
        double const other = samples[start + x];
        grey_ &= other == samples[x] || (std::isnan(other) && std::isnan(samples[x]));
        red_only_ &= other == 0;
      }
    }
    if (grey_ || red_only_) return;
    throw InputError(
        "{} is a colour picture: its R, G and B channels differ.\n"
        "Pick one with {} R, or decode packed heights with --encoding terrain-rgb or --encoding terrarium.",
        path_.string(), channel_option(options_));
  }

  void note_guesses() {
    RasterHeader& header = map_.header;
    auto& guesses = header.guesses;
    if (scaling_.scale != 1 || scaling_.offset != 0)
      guesses.push_back(fmt::format("as the file says, metres are sample * {:.6g} + {:.6g}", scaling_.scale,
                                    scaling_.offset));
    if (undeclared_ && !options_.holds_shares)
      header.warnings.push_back(
          fmt::format("it holds {0}, which usually marks no data; if so, give --nodata {0}", *undeclared_));
    if (!grey_) guesses.emplace_back("only red holds values, and is read");
    if (transparent_ && !options_.transparent_is_nodata && !header.holds_heights)
      guesses.emplace_back("its transparency is ignored");
    if (header.white == 0 || options_.holds_shares) return;
    if (!options_.height_scale) {
      guesses.push_back(
          fmt::format("white is taken as a height of {:.6g}, a quarter of the longer side; "
                      "--height-scale sets it",
                      map_.height_scale));
    }
    if (header.white <= 255 && !options_.smooth) {
      guesses.emplace_back("8 bits leave terraces on gentle slopes; --smooth removes them");
    }
  }

  Path path_;
  ReadOptions options_;
  Rows rows_;
  /// Of the file that is being read, in the whole map.
  Rect area_;
  double white_ = 0;
  ChannelChoice choice_;
  Scaling scaling_;
  std::array<double, 2> nodata_{};
  std::optional<double> undeclared_;
  bool grey_ = true;
  bool red_only_ = true;
  bool transparent_ = false;
  Heightmap map_;
};

}  // namespace

RasterHeader read_map_header(Path const& path, ReadOptions const& options) {
  if (names_tile_set(path)) return TileSet(path, options).header();
  return read_header(path, raw_layout_for(path, options), options.channel);
}

Heightmap read_heightmap(Path const& path, ReadOptions const& options) {
  HeightSink sink(path, options);
  if (names_tile_set(path)) {
    sink.read_tiles(TileSet(path, options));
  } else {
    read_raster(path, raw_layout_for(path, options), sink);
  }
  return sink.finish();
}

template <typename T>
Heightmap heightmap_of(Field<T> const& values, Path const& name, ReadOptions const& options) {
  HeightSink sink(name, options);
  RowFeeder feeder(sink, {.format = "an array",
                          .size = values.size(),
                          .type = std::is_same_v<T, float> ? SampleType::float32 : SampleType::float64});
  for (int y = 0; y < values.height(); ++y)
    feeder.feed(y, [&](int x, int /*channel*/) { return values(x, y); });
  return sink.finish();
}
template Heightmap heightmap_of(Field<float> const&, Path const&, ReadOptions const&);
template Heightmap heightmap_of(Field<double> const&, Path const&, ReadOptions const&);

}  // namespace slipface
