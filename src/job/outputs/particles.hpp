#pragma once

#include "io/mesh/point_clouds.hpp"
#include "sim/snapshot.hpp"

namespace slipface {

/// A particle on each unstable cell, or on a repeatable random `limit` of them, moving down the slope.
[[nodiscard]] std::vector<Particle> sample_particles(Snapshot const& snapshot, int limit);

/// The layers that the snapshot must have for that.
[[nodiscard]] std::vector<Layer const*> layers_for_particles(Model const& model);

}  // namespace slipface
