// A preview has few colours, so coloured sand is shown as a mix of grains from some swatches.
#pragma once

#include <span>

#include "preview/palette.hpp"

namespace slipface {

/// Those of the colours that lie furthest apart, since what is between them can be mixed.
[[nodiscard]] std::vector<Rgb> choose_swatches(std::span<Rgb const> colors);

/// One of the two swatches whose mix comes nearest to a colour. `luck` is from 0 to 1, and picks which.
[[nodiscard]] Paint paint_for(Rgb const& color, std::span<Rgb const> swatches, double luck);

}  // namespace slipface
