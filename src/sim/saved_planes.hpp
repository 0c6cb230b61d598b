// Planes as parts of a saved state.
#pragma once

#include "base/files.hpp"
#include "solver/clock.hpp"

namespace slipface {

/// Whether a state that is saved at such a moment holds the plane.
[[nodiscard]] bool is_saved(Plane const& plane, Moment const& now);

/// Adds each such plane of the board, under its name.
void save_planes(Board const& board, Moment const& now, StateParts& state);
void load_plane(Board& board, Plane const& plane, StateParts const& state);

/// For a part of a state that ranks hold in bands: the bytes of the whole that this rank must load. What they
/// save, put end to end, is that whole. Unset for a part that each rank has all of.
[[nodiscard]] std::optional<ByteRange> share_of_part(std::string_view name, Band const& band);

}  // namespace slipface
