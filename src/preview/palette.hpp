#pragma once

#include "io/picture/gif.hpp"

namespace slipface {

/// `cut` is the face where the map ends.
enum class Paint : std::uint8_t { sand, cut, rock, ball, sliding, collider, plants };

/// A ramp from shadow to full sun for each paint. Every preview uses it, so a GIF does not flicker.
/// Plants take the place of sliding sand, which no model shows together with them.
[[nodiscard]] Palette const& preview_palette(bool with_plants = false);

inline constexpr std::uint8_t background_index = 0;
/// `light` runs from 0 to 1.
[[nodiscard]] std::uint8_t palette_index(Paint paint, float light);

}  // namespace slipface
