// The layers that every model has.
#pragma once

#include "sim/layer.hpp"

namespace slipface {

[[nodiscard]] Layer const& height_layer();
/// 1 where the sand is unstable.
[[nodiscard]] Layer const& mask_layer();
/// The depth of sand above the bedrock, or above the snapshot's floor if there is none.
[[nodiscard]] Layer const& sand_layer();
/// The change of height since the first frame.
[[nodiscard]] Layer const& delta_layer();
/// The height of sand that has left each cell in the frame.
[[nodiscard]] Layer const& flow_layer();
/// X is to the right, Y is up the picture and Z is out of the ground, as in an OpenGL normal map.
[[nodiscard]] Layer const& normal_layer();

[[nodiscard]] AreaFiller height_values(Snapshot const& snapshot);
/// `worn` is the rock that has weathered, or empty.
[[nodiscard]] CapturedLayer sand_depths(PlaneCopy<Quanta> worn);
/// The deepest sand that heights in that range can have above --floor.
[[nodiscard]] double tallest_column(Settings const& settings, Range heights);

}  // namespace slipface
