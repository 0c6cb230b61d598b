#pragma once

// Short cuts toward rest. Each region between walls keeps its volume exactly, but for what leaves by open
// edges, which is returned.

#include "solver/sandbox.hpp"

namespace slipface {

/// The sandbox at half the resolution, with its slope of repose times `easing`. It errs toward moving too
/// little, which finer grids can make up for: a coarse cell is a wall if any part of it is, and its bedrock
/// is the highest in it.
[[nodiscard]] Sandbox coarsened(Sandbox const& fine, double easing);

/// Moves the sand of `fine` as it has moved in `coarse` since that had the heights `before`.
[[nodiscard]] std::int64_t apply_coarse_change(Sandbox& fine, Sandbox const& coarse,
                                               Field<Quanta> const& before);

/// Carries on, several times over, the change since the sandbox had the heights `before`. This speeds up what
/// a coarse grid cannot see: a wide slope that drains through a narrow gap.
[[nodiscard]] std::int64_t extrapolate(Sandbox& box, Field<Quanta> const& before);

}  // namespace slipface
