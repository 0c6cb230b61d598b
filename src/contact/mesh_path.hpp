#pragma once

#include <optional>

#include "grid/mesh.hpp"

namespace slipface {

/// The way that a mesh's vertices take from one frame to the next. That is a straight line, but for a
/// connected part that turns fast, such as a wheel: lines would cut across its arcs and shrink it, so it
/// turns as a whole.
class MeshPath {
 public:
  /// The meshes have the same faces, and must outlive this.
  MeshPath(Mesh const& from, Mesh const& to);

  /// At a share of the frame.
  [[nodiscard]] std::vector<Point> vertices_at(double share) const;

 private:
  using Quaternion = std::array<double, 4>;
  /// About a part's middle, which moves in a straight line.
  struct Turn {
    std::vector<int> vertices;
    Point start{}, end{};
    Quaternion rotation{};
  };

  [[nodiscard]] std::optional<Turn> fast_turn_of(std::vector<int> part) const;

  Mesh const* from_;
  Mesh const* to_;
  std::vector<Turn> turns_;
};

}  // namespace slipface
