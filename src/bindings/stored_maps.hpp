#pragma once

// A saved session holds the maps that its host has replaced, since no file could give them back.

#include "io/state/checkpoint_file.hpp"
#include "scene/maps.hpp"

namespace slipface {

/// Those that are not the same as in `first`.
[[nodiscard]] CheckpointParts store_maps(Maps const& maps, Maps const& first);
[[nodiscard]] Maps restore_maps(CheckpointParts const& parts, Maps first);

}  // namespace slipface
