#pragma once

#include "contact/body.hpp"

namespace slipface {

/// How a collider moves through one frame.
struct Motion {
  /// The pose at a share of the frame, above 0 and up to 1.
  std::function<Pose(double)> pose_at;
  /// The most cells that any part travels.
  int cells_travelled = 0;
};

/// The motion between two shapes that have no vertices in common. Each separate piece slides to the piece of
/// the next frame that is nearest, if that is within `reach` (world units; unset for three times its own
/// size, and at least 32 cells). With no `from`, the pieces stand still.
[[nodiscard]] Motion slide_pieces(ColliderShape const* from, ColliderShape const& to, Stage const& stage,
                                  std::optional<double> reach);

/// Of a move in world units over so many seconds.
[[nodiscard]] Velocity velocity_of(Point const& move, double seconds);

}  // namespace slipface
