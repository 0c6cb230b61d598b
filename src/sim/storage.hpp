// Whether a simulation keeps its whole map on the device, or only the patches in which sand moves.
#pragma once

#include "engine/tuning.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// False if these settings rule patches out, whatever the maps hold.
[[nodiscard]] bool may_use_patches(Settings const& settings, Team const& team);

/// For a scene that is to be kept in patches: everywhere that its sand may not be at rest on the first frame.
/// Unset for one that is to be kept whole. Refuses patches that are asked for and cannot be had.
[[nodiscard]] std::optional<std::vector<Rect>> restless_ground(Scene const& scene, Tuning tuning);

/// Whether `restless_ground` must look at every cell of the map to choose the kind of board.
[[nodiscard]] bool storage_depends_on_slopes(Scene const& scene, Tuning tuning);

}  // namespace slipface
