#pragma once

#include "scene/ground.hpp"

namespace slipface {

/// One channel of a colour option on an area. One that was not given is as --color.
[[nodiscard]] Field<float> given_color(Control const& control, Settings const& settings, Maps const& maps,
                                       int channel, Rect area);

/// The planes that follow from the colour options.
[[nodiscard]] std::vector<DerivedPlane> derived_color_planes();

}  // namespace slipface
