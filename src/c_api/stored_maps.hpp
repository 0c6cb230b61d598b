#pragma once

// A saved session holds the maps that its host has replaced, since no file could give them back.

#include "io/state/checkpoint_file.hpp"
#include "scene/maps.hpp"

namespace slipface {

/// Those that are not the same as in `first`.
[[nodiscard]] CheckpointParts store_maps(Maps const& maps, Maps const& first);
[[nodiscard]] Maps restore_maps(CheckpointParts const& parts, Maps first);

using RigidPoses = decltype(Maps::poses);

/// As parts of a state, with a name for the frame that they are of.
void store_poses(RigidPoses const& poses, std::string_view frame, CheckpointParts& parts);
[[nodiscard]] RigidPoses restore_poses(CheckpointParts const& parts, std::string_view frame,
                                       std::size_t colliders);

}  // namespace slipface
