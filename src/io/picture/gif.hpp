#pragma once

#include "io/picture/picture.hpp"

namespace slipface {

/// At most 256 colours. One with an alpha of 0 is the transparent one.
using Palette = std::vector<Colour>;

/// One frame, compressed. If the picture `before` it is given, it holds only the rectangle that has changed,
/// so the palette must have no transparent colour.
[[nodiscard]] std::string encode_gif_frame(Field<std::uint8_t> const& indices,
                                           Field<std::uint8_t> const& before = {});

/// The way back. Empty if it is no frame, or needs another picture before it.
[[nodiscard]] Field<std::uint8_t> decode_gif_frame(std::string_view frame, Field<std::uint8_t> before = {});

/// Writes encoded frames as a GIF that loops, with each shown for its own number of seconds.
void write_gif(Path const& path, Size size, Palette const& palette, std::vector<std::string> const& frames,
               std::vector<double> const& seconds);

/// A palette for a picture, exact if it has under 256 colours. Index 0 is transparent, and stands for every
/// pixel that is less than half opaque.
[[nodiscard]] Palette palette_for(Picture const& picture);
/// The picture as the nearest colours of such a palette.
[[nodiscard]] Field<std::uint8_t> to_indices(Picture const& picture, Palette const& palette);

}  // namespace slipface
