#pragma once

#include "base/reporter.hpp"
#include "solver/sandbox.hpp"

namespace slipface {

/// Whether `cascade` knows all that decides where this sand rests, and is needed: there are sills, such as
/// rock or a notch in an open edge, which would keep the leaps of `extrapolate` short.
[[nodiscard]] bool cascades(Sandbox const& box);
/// Refuses a map whose cascade would need more memory than that.
void check_cascade_fits(Sandbox const& box, std::uint64_t memory_bytes);

/// Brings `sand` to rest, or near it, on the host. In a round, the unstable cells are visited from the
/// highest down, and each hands all its excess to the neighbours that the rule would choose. So sand crosses
/// a whole slope, or a gully of bare rock, in one round, where steps need the square of its length.
///
/// That order runs through the whole map, so rank 0 of a team does it alone. Returns what left by open
/// edges.
std::int64_t cascade(Sandbox& box, Reporter const& reporter);

}  // namespace slipface
