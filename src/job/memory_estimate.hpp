#pragma once

#include "parallel/team.hpp"
#include "parameters/settings.hpp"

namespace slipface {

/// The least that a job will need for each cell of its map, on the host and the device together. It is known
/// before the map is read, so that one which cannot fit is refused from its header.
[[nodiscard]] int estimate_bytes_per_cell(Settings const& settings, Team const& team);

}  // namespace slipface
