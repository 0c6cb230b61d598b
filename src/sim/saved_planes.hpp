// Planes as parts of a saved state.
//
// A state holds only the cells that differ from what they would be anyway: the input for the heights, the
// heights for the other surfaces, and blank for the rest. So it follows the ground that has moved, and its
// bytes do not depend on how the board is kept. The part "NAME rows N" has those of 256 rows from row N on,
// as runs along the rows. A run is its row, its first column and its length, as 32-bit numbers, and then its
// values. States of version 1 have a part "NAME" with every cell.
#pragma once

#include "base/files.hpp"
#include "scene/scene.hpp"
#include "solver/clock.hpp"

namespace slipface {

/// Whether a state that is saved at such a moment holds the plane.
[[nodiscard]] bool is_saved(Plane const& plane, Moment const& now);
[[nodiscard]] bool holds_plane(StateParts const& state, Plane const& plane);

/// Adds each such plane of the board.
void save_planes(Board& board, Scene const& scene, Moment const& now, StateParts& state);
/// The heights must be loaded before the other surfaces.
void load_plane(Board& board, Scene const& scene, Plane const& plane, StateParts const& state);

/// For a part of a state that ranks hold in bands: the bytes of the whole that this rank must load. What they
/// save, put end to end, is that whole. Unset for a part that each rank has all of.
[[nodiscard]] std::optional<ByteRange> share_of_part(std::string_view name, Band const& band);

}  // namespace slipface
