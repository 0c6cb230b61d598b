#include "io/raster/tiff_file.hpp"

#include <unistd.h>

#include <array>
#include <mutex>

namespace slipface {
namespace {

constexpr ttag_t pixel_scale_tag = 33550;
constexpr ttag_t tie_points_tag = 33922;
constexpr ttag_t transformation_tag = 34264;
constexpr ttag_t geo_keys_tag = 34735;
constexpr ttag_t geo_numbers_tag = 34736;
constexpr ttag_t geo_text_tag = 34737;

void declare_geo_tags(TIFF* tiff) {
  static std::string name = "GeoTIFF tag";
  auto const field = [](ttag_t tag, TIFFDataType type) {
    bool const counted = type != TIFF_ASCII;
    auto const length = static_cast<short>(counted ? TIFF_VARIABLE2 : TIFF_VARIABLE);
    return TIFFFieldInfo{
        tag, length, length, type, FIELD_CUSTOM, 1, static_cast<unsigned char>(counted), name.data()};
  };
  static std::array const fields{field(pixel_scale_tag, TIFF_DOUBLE),    field(tie_points_tag, TIFF_DOUBLE),
                                 field(transformation_tag, TIFF_DOUBLE), field(geo_keys_tag, TIFF_SHORT),
                                 field(geo_numbers_tag, TIFF_DOUBLE),    field(geo_text_tag, TIFF_ASCII),
                                 field(gdal_metadata_tag, TIFF_ASCII),   field(gdal_nodata_tag, TIFF_ASCII)};
  TIFFMergeFieldInfo(tiff, fields.data(), fields.size());
}

template <bool IsError>
__attribute__((format(printf, 4, 0))) int keep_complaint(TIFF* /*tiff*/, void* complaint,
                                                         char const* /*module*/, char const* format,
                                                         va_list arguments) {
  std::array<char, 256> line{};
  static_cast<void>(std::vsnprintf(line.data(), line.size(), format, arguments));
  auto& kept = *static_cast<std::string*>(complaint);
  if (kept.empty() && (IsError || std::string_view(line.data()).starts_with("IO error"))) kept = line.data();
  return 1;
}

template <typename T>
std::vector<T> get_list(TIFF* tiff, ttag_t tag) {
  std::uint32_t count = 0;
  T* values = nullptr;
  if (TIFFGetField(tiff, tag, &count, &values) == 0) return {};
  return {values, values + count};
}

template <typename T>
void set_list(TIFF* tiff, ttag_t tag, std::vector<T> const& values) {
  if (!values.empty()) TIFFSetField(tiff, tag, static_cast<std::uint32_t>(values.size()), values.data());
}

}  // namespace

TiffFile::TiffFile(int descriptor, char const* mode) {
  static std::once_flag declared;
  std::call_once(declared, [] { TIFFSetTagExtender(declare_geo_tags); });
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, keep_complaint<true>, &complaint_);
  TIFFOpenOptionsSetWarningHandlerExtR(options, keep_complaint<false>, &complaint_);
  tiff_ = TIFFFdOpenExt(descriptor, "the file", mode, options);
  TIFFOpenOptionsFree(options);
  if (tiff_ == nullptr) close(descriptor);
}

TiffFile::~TiffFile() {
  if (tiff_ != nullptr) TIFFClose(tiff_);
}

std::string TiffFile::text(ttag_t tag) const {
  char const* value = nullptr;
  return TIFFGetField(tiff_, tag, &value) != 0 && value != nullptr ? value : "";
}

std::optional<Georeference> TiffFile::georeference() const {
  Georeference place{
      get_list<double>(tiff_, pixel_scale_tag),    get_list<double>(tiff_, tie_points_tag),
      get_list<double>(tiff_, transformation_tag), get_list<std::uint16_t>(tiff_, geo_keys_tag),
      get_list<double>(tiff_, geo_numbers_tag),    text(geo_text_tag)};
  if (place.pixel_scale.empty() && place.tie_points.empty() && place.transformation.empty())
    return std::nullopt;
  return place;
}

void TiffFile::set_georeference(Georeference const& place) const {
  set_list(tiff_, pixel_scale_tag, place.pixel_scale);
  set_list(tiff_, tie_points_tag, place.tie_points);
  set_list(tiff_, transformation_tag, place.transformation);
  set_list(tiff_, geo_keys_tag, place.keys);
  set_list(tiff_, geo_numbers_tag, place.key_numbers);
  if (!place.key_text.empty()) TIFFSetField(tiff_, geo_text_tag, place.key_text.c_str());
}

}  // namespace slipface
