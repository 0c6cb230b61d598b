#include <unistd.h>

#include <cfloat>
#include <cmath>

#include "base/error.hpp"
#include "io/raster/tiff_file.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

/// Larger images are written as BigTIFF, whose offsets have 64 bits.
constexpr std::size_t most_classic_tiff_bytes = 3'000'000'000;

void set_tiff_layout(TIFF* tiff, Image const& image, Compression compression) {
  TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, image.size.width);
  TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, image.size.height);
  TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, image.channels);
  TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32);
  TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
  TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
  TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, image.channels == 1 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB);
  TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, 16);
  if (compression == Compression::none) return;
  TIFFSetField(tiff, TIFFTAG_COMPRESSION,
               compression == Compression::lzw ? COMPRESSION_LZW : COMPRESSION_ADOBE_DEFLATE);
  TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_FLOATINGPOINT);
}

/// The input's no-data value, unless a real value in this image equals it.
float nodata_for(Image const& image, std::optional<double> inherited, std::vector<float>& row) {
  if (!inherited || !(std::abs(*inherited) <= FLT_MAX)) return NAN;
  auto const value = static_cast<float>(*inherited);
  for (int y = 0; y < image.size.height; ++y) {
    image.fill_row(y, row.data());
    if (std::find(row.begin(), row.end(), value) != row.end()) return NAN;
  }
  return value;
}

}  // namespace

void write_tiff(AtomicFile& file, Image const& image, ImageStyle const& style) {
  bool const big = image.size.cells() * image.channels * sizeof(float) > most_classic_tiff_bytes;
  TiffFile const output(dup(file.descriptor()), big ? "w8" : "w");
  TIFF* tiff = output.get();
  if (tiff == nullptr) file.fail();
  std::vector<float> row(static_cast<std::size_t>(image.size.width) * image.channels);
  float const nodata = nodata_for(image, style.placement.nodata, row);

  set_tiff_layout(tiff, image, style.compression.value_or(Compression::none));
  Georeference unplaced = Georeference::north_up(0, 0, style.cell);
  unplaced.set_key(GeoKey::model_type, Georeference::user_defined);
  output.set_georeference(style.placement.georeference.value_or(unplaced));
  TIFFSetField(tiff, gdal_nodata_tag, fmt::format("{}", static_cast<double>(nodata)).c_str());
  std::string description;
  for (auto const& [name, value] : style.settings)
    description += fmt::format("{}{}={}\n", settings_prefix, name, value);
  TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, description.c_str());

  for (int y = 0; y < image.size.height; ++y) {
    image.fill_row(y, row.data());
    for (float& value : row) value = std::isnan(value) ? nodata : value;
    if (TIFFWriteScanline(tiff, row.data(), y, 0) < 0) file.fail();
  }
  if (TIFFFlush(tiff) == 0) file.fail();
}

}  // namespace slipface
