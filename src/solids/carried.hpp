// The sand on solids, as a frame shows it.
#pragma once

#include "sim/snapshot.hpp"
#include "solids/workspace.hpp"

namespace slipface::solids {

/// The cells on which a solid carries sand, row by row. The second surface must have been surveyed.
[[nodiscard]] std::vector<CarriedCell> carried_cells(Workspace const& workspace, Units const& units);

/// The height of the sand's surface on objects, and no-data where there is none.
[[nodiscard]] Layer const& carried_layer();

}  // namespace slipface::solids
