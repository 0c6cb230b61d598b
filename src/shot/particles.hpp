#pragma once

#include "io/mesh/mesh_files.hpp"
#include "shot/snapshot.hpp"

namespace slipface {

/// A particle on each unstable cell, or on a repeatable random `limit` of them, moving down the slope.
[[nodiscard]] std::vector<Particle> sample_particles(Snapshot const& snapshot, int limit);

}  // namespace slipface
