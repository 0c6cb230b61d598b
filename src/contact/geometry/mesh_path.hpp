#pragma once

#include <optional>
#include <span>

#include "scene/maps.hpp"

namespace slipface {

/// How a part of a mesh turns as a whole in one frame, about a middle that moves in a straight line.
class Turn {
 public:
  /// Unset for a part that turns slowly, or bends too much. `most_bending` is the share of its squared motion
  /// about its middle that a turn may leave unexplained.
  [[nodiscard]] static std::optional<Turn> fit(std::span<Point const> from, std::span<Point const> to,
                                               std::span<int const> part, double most_bending = 0.25);

  /// From one pose to another, of a mesh that has this middle before it is posed. Its own axes are the
  /// unposed mesh's.
  [[nodiscard]] static Turn between(std::array<RigidPose, 2> const& poses, Point const& middle);

  /// Where a point of the first frame, or of the second, is in the part's own axes.
  [[nodiscard]] Point own_start(Point const& point) const;
  [[nodiscard]] Point own_end(Point const& point) const;
  /// And back, at a share of the frame.
  [[nodiscard]] Point placed(Point const& own, double share) const;
  /// The fastest that it turns, in radians a frame.
  [[nodiscard]] double rate() const;
  /// Along its axle, and about as long as the angle if that is small. Its cross product with an offset in the
  /// map's axes is how that moves.
  [[nodiscard]] Point twist() const;

 private:
  Point start_{}, end_{};
  Quaternion rotation_;
  /// What it has at the start.
  std::optional<Quaternion> first_;
};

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
  Mesh const* from_;
  Mesh const* to_;
  /// Each with its vertices.
  std::vector<std::pair<Turn, std::vector<int>>> turns_;
};

}  // namespace slipface
