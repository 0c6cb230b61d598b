#pragma once

#include <functional>

#include "contact/pose.hpp"
#include "scene/maps.hpp"

namespace slipface {

/// The grid that colliders are drawn on.
struct Stage {
  Size size;
  CellSize cell;
  HeightCodec codec;
  /// Unset if poses need no velocities.
  std::optional<double> frame_seconds;
  /// What lies over the border is drawn too, for it presses the far side.
  bool wraps = false;
};

/// How a collider moves through one frame.
struct Motion {
  /// The pose at a share of the frame, above 0 and up to 1.
  std::function<Pose(double)> pose_at;
  /// The most cells that any part travels.
  int cells_travelled = 0;
};

/// Meshes with the same faces move vertex by vertex. Otherwise each separate piece slides to the piece of the
/// next frame that is nearest, if that is within `reach` (world units; unset for three times its own size,
/// and at least 32 cells).
[[nodiscard]] Motion motion_between(Shape const& from, Shape const& to, Stage const& stage,
                                    std::optional<double> reach);

/// The lowest point of a mesh over the middle of each cell. `velocities` has one for each vertex, or none.
[[nodiscard]] Pose draw_mesh(Mesh const& mesh, Stage const& stage, std::span<Velocity const> velocities = {});

}  // namespace slipface
