#pragma once

#include "base/reporter.hpp"
#include "scene/maps.hpp"

namespace slipface {

/// Changes the settings so that under --time-scale and --resolution the sand moves as it would without them.
/// `file_cell` is that of the input's file, and `cell` the one that is simulated.
void keep_pace(Settings& settings, Maps const& first, CellSize file_cell, CellSize cell,
               Reporter const& reporter);

}  // namespace slipface
