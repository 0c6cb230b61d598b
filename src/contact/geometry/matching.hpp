#pragma once

#include <optional>
#include <span>
#include <vector>

#include "grid/geometry.hpp"

namespace slipface {

/// Where a separate piece of a collider is on one frame.
struct Whereabouts {
  /// Of its middle, in cells.
  double x = 0;
  double y = 0;
  /// Its longer side, in world units.
  double size = 0;
};

/// For each piece `after` a frame, the number of the one that it was `before`, or -1. Two match if each is
/// the nearest to the other, and they are within `reach`: in world units, and unset for three times the
/// piece's size but at least 32 cells.
[[nodiscard]] std::vector<int> match_pieces(std::span<Whereabouts const> before,
                                            std::span<Whereabouts const> after, CellSize cell,
                                            std::optional<double> reach);

}  // namespace slipface
