#pragma once

#include "base/atomic_file.hpp"
#include "io/raster/image.hpp"

namespace slipface {

// One writer a format. `write_image` chooses among them.

void write_exr(AtomicFile& file, Image const& image, ImageStyle const& style);
void write_tiff(AtomicFile& file, Image const& image, ImageStyle const& style);

struct PngLayout {
  Size size;
  int channels = 1;
  int bits = 8;
  bool compressed = true;
  SettingsRecord settings;
};

/// `row_at` gives each row's samples, big-endian.
void write_png(AtomicFile& file, PngLayout const& layout, std::function<void const*(int y)> const& row_at);

/// What the names of settings start with in a header.
inline constexpr std::string_view settings_prefix = "slipface:";
/// The attribute of an EXR file that holds the size of a cell.
inline constexpr char const* exr_cell_size_name = "slipface:cellSize";

}  // namespace slipface
