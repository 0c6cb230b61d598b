#include "io/raster/map_rows.hpp"

#include <half.h>

#include <cfloat>
#include <cmath>

#include "base/error.hpp"
#include "grid/statistics.hpp"
#include "io/raster/channel_choice.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/tile_set.hpp"
#include "platform/vectors.hpp"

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

/// Whether any of the samples may be missing, or a marker of that. Few rows have one, and the rest are quick
/// to read.
bool has_odd_sample(double const* samples, std::size_t count, std::array<double, 2> markers) {
  std::int64_t odd = 0;
  for (std::size_t x = 0; x < count; ++x) {
    double const sample = samples[x];
    odd += (sample > -9999 ? 0 : 1) + (sample < 1e30 ? 0 : 1) + (sample != markers[0] ? 0 : 1) +
           (sample != markers[1] ? 0 : 1);
  }
  return odd > 0;
}

void scale_samples(double const* samples, std::size_t count, Scaling scaling, double scale, double white,
                   double offset, float* heights) {
  for (std::size_t x = 0; x < count; ++x) {
    double const height = (samples[x] * scaling.scale + scaling.offset) * scale / white + offset;
    heights[x] = static_cast<float>(height < -FLT_MAX ? -FLT_MAX : height > FLT_MAX ? FLT_MAX : height);
  }
}

class HeightSink final : public RasterSink {
 public:
  HeightSink(Path path, ReadOptions options) : path_(std::move(path)), options_(std::move(options)) {}

  [[nodiscard]] std::string wanted_channel() const override { return options_.channel; }

  /// Makes room for the map.
  void start(RasterHeader const& header) {
    rows_ = Rows::part_of(header.size.height, options_.part, options_.parts);
    Size const kept{header.size.width, rows_.count()};
    Source{path_}.require_memory(kept.cells() * options_.bytes_per_cell);
    map_.header = header;
    map_.header.white = choose(header);
    if (auto const& place = header.placement.georeference;
        place && place->is_warped && !options_.cell_size && !options_.world_size) {
      throw InputError(
          "{} is placed by control points that no even grid fits.\nWarp it with gdalwarp, or give "
          "--cell-size.",
          path_.string());
    }
    map_.cell = chosen_cell(header.cell, header.size, options_);
    double const usual_scale = map_.header.white > 0 ? longer_side(header.size, map_.cell) / 4 : 1;
    map_.height_scale = options_.height_scale.value_or(usual_scale);
    map_.heights = Field<float>(kept);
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
    // So that every part says the same of the set.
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
    std::vector<double> decoded(choice_.encoding ? width : 0);
    for (std::size_t x = 0; x < decoded.size(); ++x)
      decoded[x] = decode_colour(*choice_.encoding, samples[x], samples[width + x], samples[2 * width + x]);
    double const* values = choice_.encoding ? decoded.data() : samples.data();
    platform::with_wide_vectors<scale_samples>(values, width, scaling_, map_.height_scale, white,
                                               options_.height_offset, row);
    for (std::size_t x = 0,
                     end = platform::with_wide_vectors<has_odd_sample>(values, width, nodata_) ? width : 0;
         x < end; ++x) {
      double const value = values[x];
      bool const missing =
          !std::isfinite(value) || is_marked(value, nodata_[0]) || is_marked(value, nodata_[1]);
      if (!missing && is_usual_marker(value)) findings_.undeclared_marker = value;
      if (missing) row[x] = NAN;
    }
    if (!choice_.alpha) return;
    for (std::size_t x = 0; x < width; ++x) {
      if (samples.last(width)[x] != 0) continue;
      findings_.has_transparency = true;
      if (options_.transparent_is_nodata) row[x] = NAN;
    }
  }

  MapRows finish() {
    RasterHeader const& header = map_.header;
    if (header.placement.georeference || header.holds_heights) {
      if (Statistics const range = statistics_of(map_.heights); range.valid > 0) {
        findings_.lowest = range.min;
        findings_.highest = range.max;
      }
    }
    bool const smooths = options_.smooth && header.type == SampleType::integer && !choice_.encoding;
    double const step = std::abs(map_.height_scale * scaling_.scale) / std::max(header.white, 1.0);
    return {std::move(map_), findings_, scaling_, smooths ? step : 0};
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

  /// Green and blue must repeat red, or be empty, all over the picture.
  void check_grey(std::span<double const> samples, std::size_t width) {
    for (std::size_t start = width; start < samples.size(); start += width) {
      for (std::size_t x = 0; x < width; ++x) {
        double const other = samples[start + x];
        findings_.is_grey &= other == samples[x] || (std::isnan(other) && std::isnan(samples[x]));
        findings_.is_red_only &= other == 0;
      }
    }
    require_grey(findings_, path_, options_);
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
  Findings findings_;
  Heightmap map_;
};

}  // namespace

RawLayout raw_layout_for(Path const& path, ReadOptions const& options) {
  auto const own = raw_type_of(path);
  bool const only_swapped = own == RawType::u16 && options.raw.type == RawType::u16be;
  return options.borrowed && own && !only_swapped ? RawLayout{options.raw.size, own} : options.raw;
}

void Findings::merge(Findings const& other) {
  is_grey &= other.is_grey;
  is_red_only &= other.is_red_only;
  has_transparency |= other.has_transparency;
  undeclared_marker = std::min(undeclared_marker, other.undeclared_marker);
  lowest = std::min(lowest, other.lowest);
  highest = std::max(highest, other.highest);
}

MapRows read_rows(Path const& path, ReadOptions const& options) {
  HeightSink sink(path, options);
  if (names_tile_set(path)) {
    sink.read_tiles(TileSet(path, options));
  } else {
    read_raster(path, raw_layout_for(path, options), sink);
  }
  return sink.finish();
}

template <typename T>
MapRows rows_of_array(Field<T> const& values, Path const& name, ReadOptions const& options) {
  HeightSink sink(name, options);
  RowFeeder feeder(sink, {.format = "an array",
                          .size = values.size(),
                          .type = std::is_same_v<T, float> ? SampleType::float32 : SampleType::float64});
  for (int y = 0; y < values.height(); ++y)
    feeder.feed(y, [&](int x, int /*channel*/) { return values(x, y); });
  return sink.finish();
}
template MapRows rows_of_array(Field<float> const&, Path const&, ReadOptions const&);
template MapRows rows_of_array(Field<double> const&, Path const&, ReadOptions const&);

}  // namespace slipface
