#pragma once

#include <tiffio.h>

#include <string>

#include "io/raster/georeference.hpp"

namespace slipface {

inline constexpr ttag_t gdal_metadata_tag = 42112;
inline constexpr ttag_t gdal_nodata_tag = 42113;

/// An open TIFF that knows the GeoTIFF and GDAL tags, and keeps libtiff's complaints off the terminal.
class TiffFile {
 public:
  /// Takes over `descriptor`. `get` is null if the file could not be opened.
  TiffFile(int descriptor, char const* mode);
  ~TiffFile();
  TiffFile(TiffFile const&) = delete;
  TiffFile& operator=(TiffFile const&) = delete;

  [[nodiscard]] TIFF* get() const { return tiff_; }
  /// libtiff's first error, or a warning that part of the file is missing. Empty if there was none.
  [[nodiscard]] std::string const& complaint() const { return complaint_; }

  /// The tag's value, its default, or else `otherwise`.
  template <typename T>
  [[nodiscard]] T number(ttag_t tag, T otherwise = {}) const {
    TIFFGetFieldDefaulted(tiff_, tag, &otherwise);
    return otherwise;
  }
  [[nodiscard]] std::string text(ttag_t tag) const;

  [[nodiscard]] std::optional<Georeference> georeference() const;
  void set_georeference(Georeference const& place) const;

 private:
  std::string complaint_;
  TIFF* tiff_ = nullptr;
};

}  // namespace slipface
