#pragma once

#include "contact/stage.hpp"

namespace slipface {

/// How a collider moves through one frame.
struct Motion {
  /// The pose at a share of the frame, above 0 and up to 1.
  std::function<Pose(double)> pose_at;
  /// The most cells that any part travels.
  int cells_travelled = 0;
};

/// The motion between two shapes that have no vertices in common. Each separate piece slides to its match;
/// see `match_pieces`. With no `from`, the pieces stand still.
[[nodiscard]] Motion slide_pieces(ColliderShape const* from, ColliderShape const& to, Stage const& stage,
                                  std::optional<double> reach);

}  // namespace slipface
