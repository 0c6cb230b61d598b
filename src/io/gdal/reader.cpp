#include <cfloat>
#include <cmath>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/gdal/crs.hpp"
#include "io/raster/readers.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace gdal {
namespace {

class Dataset {
 public:
  Dataset(Source const& source, GdalFormat format)
      : source_(&source), format_(format), gdal_(source.path), handle_(nullptr, gdal_->GDALClose) {
    constexpr unsigned as_raster = 0x02;
    constexpr unsigned with_errors = 0x40;
    std::array<char const*, 2> const drivers{format.driver, nullptr};
    if (gdal_->GDALGetDriverByName(format.driver) == nullptr) {
      throw InputError(
          "{} needs the {} driver, which this GDAL {} lacks.\nInstall another version, or export a GeoTIFF.",
          source.name(), format.driver, gdal_->GDALVersionInfo("RELEASE_NAME"));
    }
    handle_.reset(gdal_->GDALOpenEx(plain_name(source.path).c_str(), as_raster | with_errors, drivers.data(),
                                    nullptr, nullptr));
    if (!handle_ || gdal_->GDALGetRasterCount(handle_.get()) < 1) fail();
  }

  [[nodiscard]] RasterHeader header() const {
    // Sparse and compressed files have no bound on their ratio.
    RasterHeader header{
        .size = source_->checked_size(gdal_->GDALGetRasterXSize(handle_.get()),
                                      gdal_->GDALGetRasterYSize(handle_.get()), format_.most_cells_a_byte),
        .channels = channels()};
    describe_samples(header);
    describe_place(header);
    header.holds_heights = header.placement.georeference.has_value();
    if (format_.name == "HF2") warn_of_lost_depths(header);
    if (format_.name == "TIFF" && header.holds_heights) header.format = "Geo" + header.format;
    for (auto const& [name, value] : from_lines(item(handle_.get(), "TIFFTAG_IMAGEDESCRIPTION", nullptr))) {
      if (name.starts_with(settings_prefix)) header.settings[name.substr(settings_prefix.size())] = value;
    }
    return header;
  }

  /// NaN where the band's mask or an alpha band says that there is no data.
  void read_row(int channel, int y, std::span<double> row) const {
    constexpr int all_valid = 1;
    read(band(channel), y, row);
    if (is_signed_byte())
      std::ranges::transform(row, row.begin(),
                             [](double value) { return value > 127 ? value - 256 : value; });
    if (has_alpha() && channel == bands() - 1) return;
    std::vector<double> mask(row.size());
    for (Handle hider :
         {(gdal_->GDALGetMaskFlags(band(channel)) & all_valid) == 0 ? gdal_->GDALGetMaskBand(band(channel))
                                                                    : nullptr,
          has_alpha() ? band(bands() - 1) : nullptr}) {
      if (hider == nullptr) continue;
      read(hider, y, mask);
      std::ranges::transform(row, mask, row.begin(),
                             [](double value, double shown) { return shown != 0 ? value : NAN; });
    }
  }

  /// GDAL would keep a twentieth of the machine's memory in blocks that are done with.
  void forget_rows_before(int y) const {
    Size block;
    gdal_->GDALGetBlockSize(band(0), &block.width, &block.height);
    if (y % round_up(256, std::max(1, block.height)) == 0) gdal_->GDALFlushCache(handle_.get());
  }

 private:
  [[noreturn]] void fail() const {
    std::string cause = gdal_.complaint();
    // It names the file by its whole path, which the message has already.
    if (auto const at = cause.find(plain_name(source_->path)); at != std::string::npos)
      cause.replace(at, plain_name(source_->path).size(), "it");
    source_->fail_damaged(cause.empty() ? fmt::format("it is no sound {}", format_.name) : cause);
  }

  /// Before 3.12, GDAL raises every height in an HF2 file to the least float above 0.
  void warn_of_lost_depths(RasterHeader& header) const {
    constexpr int mended_version = 3'12'00'00;
    if (to_integer(gdal_->GDALVersionInfo("VERSION_NUM")).value_or(0) >= mended_version) return;
    std::vector<double> row(header.size.width);
    for (int y = 0; y < header.size.height; ++y) {
      read(band(0), y, row);
      if (std::ranges::count(row, double{FLT_MIN}) == 0) continue;
      header.warnings.emplace_back(
          "its heights under 0, if it has any, are read as 0, by a fault of GDAL before 3.12; update that, "
          "or export a GeoTIFF");
      return;
    }
  }

  [[nodiscard]] int bands() const { return gdal_->GDALGetRasterCount(handle_.get()); }
  [[nodiscard]] Handle band(int channel) const {
    return gdal_->GDALGetRasterBand(handle_.get(), channel + 1);
  }
  [[nodiscard]] bool has_alpha() const {
    return bands() > 1 && gdal_->GDALGetRasterColorInterpretation(band(bands() - 1)) == alpha_band;
  }
  [[nodiscard]] bool is_signed_byte() const {
    return item(band(0), "PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE";
  }
  [[nodiscard]] std::string item(Handle of, char const* name, char const* domain) const {
    char const* const value = gdal_->GDALGetMetadataItem(of, name, domain);
    return value != nullptr ? value : "";
  }

  void read(Handle from, int y, std::span<double> row) const {
    auto const width = static_cast<int>(row.size());
    if (gdal_->GDALRasterIO(from, 0, 0, y, width, 1, row.data(), width, 1, float64, 0, 0) >= failure) fail();
  }

  [[nodiscard]] std::vector<std::string> channels() const {
    bool const is_colour =
        (bands() == 3 || bands() == 4) && gdal_->GDALGetRasterColorInterpretation(band(0)) == red_band;
    if (is_colour || bands() - (has_alpha() ? 1 : 0) == 1) return picture_channels(bands());
    std::vector<std::string> numbers;
    for (int number = 1; number <= bands(); ++number) numbers.push_back(std::to_string(number));
    return numbers;
  }

  void describe_samples(RasterHeader& header) const {
    int const type = gdal_->GDALGetRasterDataType(band(0));
    if (type > float64 && type != uint64 && type != int64 && type != int8 && type != float16)
      throw InputError("{} holds complex numbers, or others that are no heights.\nSave it as 32-bit float.",
                       source_->name());
    auto const bits = static_cast<int>(
        to_integer(item(band(0), "NBITS", "IMAGE_STRUCTURE")).value_or(gdal_->GDALGetDataTypeSizeBits(type)));
    bool const is_float = type == float16 || type == float32 || type == float64;
    bool const is_unsigned =
        (type == byte && !is_signed_byte()) || type == uint16 || type == uint32 || type == uint64;
    header.format = fmt::format("{}, {}-bit {}", format_.name, bits,
                                is_float      ? "float"
                                : is_unsigned ? "unsigned"
                                              : "signed");
    // Newer versions read what is missing from such a file as 0.
    if (std::string_view(format_.driver) == "EHdr" &&
        header.size.cells() * bands() * bits / 8 > source_->bytes)
      source_->fail_damaged("it is shorter than its .hdr says");
    if (is_float)
      header.type = bits == 16 ? SampleType::half : bits == 64 ? SampleType::float64 : SampleType::float32;
    if (is_unsigned) header.white = std::ldexp(1.0, bits) - 1;
    int has_marker = 0;
    double const marker = gdal_->GDALGetRasterNoDataValue(band(0), &has_marker);
    if (has_marker != 0) header.placement.nodata = marker;
  }

  void describe_place(RasterHeader& header) const {
    Georeference place;
    Handle crs = gdal_->GDALGetSpatialRef(handle_.get());
    place.has_grid = gdal_->GDALGetGeoTransform(handle_.get(), place.transform.data()) == 0;
    if (int const points = gdal_->GDALGetGCPCount(handle_.get()); !place.has_grid && points > 0) {
      crs = gdal_->GDALGetGCPSpatialRef(handle_.get());
      place.has_grid = gdal_->GDALGCPsToGeoTransform(points, gdal_->GDALGetGCPs(handle_.get()),
                                                     place.transform.data(), 0) != 0;
      place.is_warped = !place.has_grid;
    }
    if (place.has_grid || place.is_warped || crs != nullptr) header.placement.georeference = place;
    for (int channel = 0; channel < bands(); ++channel) {
      // Every band has the same place, but only the first's remarks are wanted.
      RasterHeader other = header;
      char const* const unit = gdal_->GDALGetRasterUnitType(band(channel));
      double const metres =
          describe_crs(gdal_, crs, unit != nullptr ? unit : "", channel == 0 ? header : other);
      header.scalings.push_back({metres * gdal_->GDALGetRasterScale(band(channel), nullptr),
                                 metres * gdal_->GDALGetRasterOffset(band(channel), nullptr)});
    }
  }

  Source const* source_;
  GdalFormat format_;
  Session gdal_;
  Owned handle_;
};

}  // namespace
}  // namespace gdal

void read_with_gdal(Source const& source, GdalFormat format, RasterSink& sink) {
  gdal::Dataset const dataset(source, format);
  RasterHeader const header = dataset.header();
  RowFeeder feeder(sink, header);
  std::vector<std::vector<double>> rows(header.channels.size());
  for (int y = 0; y < header.size.height; ++y) {
    dataset.forget_rows_before(y);
    if (!feeder.wants_row(y)) continue;
    for (int const channel : feeder.wanted()) {
      rows[channel].resize(header.size.width);
      dataset.read_row(channel, y, rows[channel]);
    }
    feeder.feed(y, [&](int x, int channel) { return rows[channel][x]; });
  }
}

Placement placement_by_gdal(Source const& source, GdalFormat format) {
  return gdal::Dataset(source, format).header().placement;
}

}  // namespace slipface
