#pragma once

#include <array>

#include "grid/field.hpp"
#include "io/raster/raster.hpp"

namespace slipface {

/// Red, green, blue and alpha, in sRGB.
using Colour = std::array<std::uint8_t, 4>;
using Picture = Field<Colour>;

/// Any readable image, in 8 bits.
[[nodiscard]] Picture read_picture(Path const& path);
/// Writes a PNG.
void write_picture(Path const& path, Picture const& picture);

/// Every channel of a file, as it is stored.
struct Channels {
  RasterHeader header;
  std::vector<Field<float>> values;
};

[[nodiscard]] Channels read_channels(Path const& path, RawLayout const& raw = {});

}  // namespace slipface
