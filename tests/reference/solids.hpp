#pragma once

// How solids are drawn, how they displace sand and how thrown sand lands, in doubles. Lengths are in cells.

#include <array>
#include <optional>
#include <vector>

#include "ground.hpp"

namespace reference {

using Vector = std::array<double, 3>;
using Triangle = std::array<Vector, 3>;

/// The lowest stretch of solid on an upright line.
struct Span {
  double underside;
  /// Infinite for a mesh that is open above.
  double top;
};

/// By casting a ray through every triangle. A gap of under a cell between parts counts as solid.
[[nodiscard]] std::optional<Span> span_at(std::vector<Triangle> const& mesh, double x, double y);

/// The mean height that level ground without momentum gains around a body that is stamped into it by those depths.
[[nodiscard]] Grid<double> heave_around(Grid<double> const& depths);

/// Adds a parcel of that volume which comes down at (x, y), on ground that was level.
void land(Grid<double>& gains, double x, double y, double volume);

}  // namespace reference
