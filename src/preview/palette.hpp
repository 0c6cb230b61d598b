#pragma once

#include "grid/color.hpp"
#include "io/picture/gif.hpp"

namespace slipface {

/// `cut` is the face where the map ends.
/// Coloured sand has `first_swatch` and those that follow.
enum class Paint : std::uint8_t { sand, cut, rock, ball, sliding, collider, plants, first_swatch };
inline constexpr int most_swatches = 8;

/// A ramp from shadow to full sun for each paint. Every preview uses it, so a GIF does not flicker.
/// Plants take the place of sliding sand, which no model shows together with them.
[[nodiscard]] Palette const& preview_palette(bool with_plants = false);

/// The same with a ramp for each swatch, in place of those of sand.
[[nodiscard]] Palette palette_with(std::vector<Rgb> const& swatches);

inline constexpr std::uint8_t background_index = 0;
/// `light` runs from 0 to 1.
[[nodiscard]] std::uint8_t palette_index(Paint paint, float light);

}  // namespace slipface
