// What contact is under every model.
#pragma once

#include "sim/layer.hpp"
#include "sim/process.hpp"

namespace slipface {

/// Whether a collider or a ball has touched the ground, in a simulation that has one.
[[nodiscard]] bool has_touched(Simulation& simulation);
/// 1 where one has been.
[[nodiscard]] Layer const& contact_layer();

[[nodiscard]] inline bool has_bodies(Settings const& settings) {
  return settings.has(param::collider) || settings.has(param::ball);
}
[[noreturn]] void refuse_full_cover();

}  // namespace slipface
