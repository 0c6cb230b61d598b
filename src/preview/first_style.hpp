#pragma once

#include "preview/camera.hpp"

namespace slipface {

/// A picture from a checkpoint of release 0.1.0, in today's palette and framing. That release had four
/// paints, and its oblique view ended a fiftieth of the longer side under the map's lowest height.
[[nodiscard]] Field<std::uint8_t> from_first_style(Field<std::uint8_t> const& picture, Camera const& camera,
                                                   View view, int longer_side_pixels);

}  // namespace slipface
