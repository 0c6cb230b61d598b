// The sand on solids, as a frame shows it.
#pragma once

#include "contact/workspace.hpp"
#include "sim/snapshot.hpp"

namespace slipface::contact {

/// Gives a snapshot the cells on which a solid carries sand, and their riders. The second surface must have
/// been surveyed.
void add_carried_cells(Workspace const& workspace, Units const& units, Snapshot& snapshot);

/// The height of the sand's surface on objects, and no-data where there is none.
[[nodiscard]] Layer const& carried_layer();
/// Of the object under that sand, in the axes of the `velocity` layer. It is for motion blur.
[[nodiscard]] Layer const& carried_velocity_layer();

}  // namespace slipface::contact
