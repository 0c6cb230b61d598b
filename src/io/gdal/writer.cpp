#include <cfloat>
#include <cmath>

#include "io/gdal/crs.hpp"
#include "io/raster/writers.hpp"

namespace slipface {
namespace {

constexpr int rows_a_strip = 16;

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

std::vector<char const*> tiff_options(Image const& image, Compression compression) {
  std::vector<char const*> options{"BLOCKYSIZE=16", "BIGTIFF=IF_SAFER",
                                   image.channels == 1 ? "PHOTOMETRIC=MINISBLACK" : "PHOTOMETRIC=RGB"};
  if (compression != Compression::none)
    options.insert(options.end(),
                   {compression == Compression::lzw ? "COMPRESS=LZW" : "COMPRESS=DEFLATE", "PREDICTOR=3"});
  options.push_back(nullptr);
  return options;
}

void describe_output(gdal::Session const& gdal, gdal::Handle dataset, ImageStyle const& style) {
  // A map with no place still has its cell size, and says that this is no angle.
  Georeference unplaced = Georeference::north_up(0, 0, style.cell);
  unplaced.crs = R"(LOCAL_CS["unnamed",UNIT["metre",1]])";
  Georeference place = style.placement.georeference.value_or(unplaced);
  if (place.has_grid) gdal->GDALSetGeoTransform(dataset, place.transform.data());
  if (gdal::Owned const crs = crs_from_wkt(gdal, place.crs)) gdal->GDALSetSpatialRef(dataset, crs.get());
  SettingsRecord prefixed;
  for (auto const& [name, value] : style.settings) prefixed[std::string(settings_prefix) + name] = value;
  gdal->GDALSetMetadataItem(dataset, "TIFFTAG_IMAGEDESCRIPTION", to_lines(prefixed).c_str(), nullptr);
}

}  // namespace

void write_tiff(AtomicFile& file, Image const& image, ImageStyle const& style) {
  auto const [width, height] = image.size;
  std::vector<float> row(static_cast<std::size_t>(width) * image.channels);
  float const nodata = nodata_for(image, style.placement.nodata, row);

  gdal::Session const gdal(file.path(), true);
  gdal::Owned dataset(
      gdal->GDALCreate(gdal->GDALGetDriverByName("GTiff"), gdal::plain_name(file.temporary()).c_str(), width,
                       height, image.channels, gdal::float32,
                       tiff_options(image, style.compression.value_or(Compression::none)).data()),
      gdal->GDALClose);
  if (!dataset) file.fail();
  describe_output(gdal, dataset.get(), style);
  for (int channel = 0; channel < image.channels; ++channel)
    gdal->GDALSetRasterNoDataValue(gdal->GDALGetRasterBand(dataset.get(), channel + 1), nodata);
  gdal->CPLErrorReset();

  for (int y = 0; y < height; ++y) {
    image.fill_row(y, row.data());
    for (float& value : row) value = std::isnan(value) ? nodata : value;
    for (int channel = 0; channel < image.channels; ++channel) {
      gdal->GDALRasterIO(gdal->GDALGetRasterBand(dataset.get(), channel + 1), 1, 0, y, width, 1,
                         &row[channel], width, 1, gdal::float32,
                         static_cast<int>(image.channels * sizeof(float)), 0);
    }
    // So that it holds few strips, and writes them in one order whatever memory it has.
    if ((y + 1) % (4 * rows_a_strip) == 0) gdal->GDALFlushCache(dataset.get());
    if (!gdal.complaint().empty()) file.fail();
  }
  dataset.reset();
  if (!gdal.complaint().empty()) file.fail();
}

}  // namespace slipface
