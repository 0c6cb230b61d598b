#pragma once

#include "sim/scene.hpp"

namespace slipface {

/// The scene at half the resolution. It errs toward moving too little, which finer grids can make up for: a
/// coarse cell is a wall if any part of it is, and its bedrock is the highest in it.
[[nodiscard]] Scene coarsened(Scene const& fine);

/// Makes in `fine` the change that took the coarse scene to `settled`. Each region that walls enclose keeps
/// its volume exactly, unless it has an open edge; what is lost there is returned.
std::int64_t apply_coarse_change(Scene& fine, Scene const& coarse, Field<Quanta> const& settled);

}  // namespace slipface
