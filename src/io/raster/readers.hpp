#pragma once

#include "io/raster/raster.hpp"

namespace slipface {

// One reader a format. `read_raster` chooses among them.

void read_png(Source const& source, RasterSink& sink);
void read_exr(Source const& source, RasterSink& sink);
void read_tiff(Source const& source, RasterSink& sink);
void read_pgm(Source const& source, RasterSink& sink);
void read_asc(Source const& source, RasterSink& sink);
void read_hgt(Source const& source, RasterSink& sink);
void read_raw(Source const& source, RawLayout const& layout, RasterSink& sink);

void read_npy(Source const& source, RasterSink& sink);

struct GdalFormat {
  char const* driver;
  std::string_view name;
  /// As Source::checked_size takes it.
  double most_cells_a_byte = 1;
};
void read_with_gdal(Source const& source, GdalFormat format, RasterSink& sink);
[[nodiscard]] Placement placement_by_gdal(Source const& source, GdalFormat format);

enum class StbFormat { jpeg, bmp, tga };
void read_with_stb(Source const& source, StbFormat format, RasterSink& sink);

/// Whether a file that starts with `head` is in that format.
[[nodiscard]] bool is_pgm(std::string_view head);
[[nodiscard]] bool is_asc(std::string_view head);

/// The type that a headerless file's ending stands for.
[[nodiscard]] std::optional<RawType> raw_type_of(Path const& path);

}  // namespace slipface
