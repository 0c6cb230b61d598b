#pragma once

#include "io/picture/gif.hpp"

namespace slipface {

/// `cut` is the face where the map ends.
enum class Paint : std::uint8_t { sand, cut, rock, ball, sliding, collider };

/// A ramp from shadow to full sun for each paint. Every preview uses it, so a GIF does not flicker.
[[nodiscard]] Palette const& preview_palette();

inline constexpr std::uint8_t background_index = 0;
/// `light` runs from 0 to 1.
[[nodiscard]] std::uint8_t palette_index(Paint paint, float light);

}  // namespace slipface
