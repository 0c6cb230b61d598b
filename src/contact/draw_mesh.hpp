#pragma once

#include "contact/stage.hpp"

namespace slipface {

/// A mesh as parts that do not overlap. Each holds the lowest point of the mesh over the middle of each cell.
[[nodiscard]] Pose pose_of(std::vector<Point> vertices, std::span<std::array<int, 3> const> triangles,
                           Stage const& stage);

[[nodiscard]] inline Pose pose_of(Mesh const& mesh, Stage const& stage) {
  return pose_of(mesh.vertices, mesh.triangles, stage);
}

}  // namespace slipface
