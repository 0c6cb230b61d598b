#pragma once

#include "sim/self_check.hpp"

namespace slipface::reference {

/// The models in plain C++, a cell at a time. Unlike the kernels, cells here hand sand straight to their
/// neighbours, and edges and walls are tests, not padding.
[[nodiscard]] Outcome run_frames(Scene const& scene, int frames);

}  // namespace slipface::reference
