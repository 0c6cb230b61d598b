#pragma once

#include "contact/motion.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// The shelter plane for the colliders of a frame. A part of one stands in the wind unless the gap between it
/// and the input is taller than it is.
[[nodiscard]] Field<Quanta> shelter_of(Scene const& scene, Maps const& maps, Stage const& stage);

}  // namespace slipface
