#pragma once

#include "contact/geometry/mesh_layout.hpp"
#include "contact/geometry/mesh_path.hpp"
#include "contact/units.hpp"
#include "kernels/contact/contact.h"

namespace slipface::contact {

/// A collider's mesh on one segment of its way, in the form that kernels pose and draw.
class MeshCollider {
 public:
  /// `first` is the collider on the shot's first frame.
  MeshCollider(Shape first, Units const& units, std::optional<double> reach);

  /// A map of undersides counts as a mesh with no faces. Returns whether its vertices have changed.
  bool begin_segment(MotionSegment const& segment);
  [[nodiscard]] MotionSegment const& segment() const { return segment_; }

  /// How a mass has taken it off its animated height, in world units and seconds.
  struct Lift {
    double height = 0;
    double rate = 0;
    /// The body's own upward speed. Unset while it rests.
    std::optional<double> speed;
  };
  Lift lift;
  /// The mean of its vertices at a share of the frame, without the lift.
  [[nodiscard]] Point middle_at(double share) const {
    return between(middles_[0], middles_[1], segment_.share_at(share));
  }
  /// A posed collider's rotation over the whole segment; see Turn::twist.
  [[nodiscard]] Point twist() const { return segment_.poses ? turns_.front().twist() : Point{}; }

  [[nodiscard]] MeshLayout const& layout() const { return *layout_; }
  [[nodiscard]] std::shared_ptr<MeshLayout const> const& shared_layout() const { return layout_; }
  [[nodiscard]] std::vector<Vertex> const& vertices() const { return vertices_; }
  [[nodiscard]] int placement_count() const { return 1 + static_cast<int>(turns_.size()); }
  /// The first is for the vertices that go in straight lines, and each turn has one.
  void add_placements(double share, int body, std::vector<Placement>& placements) const;

  /// How a bunch of triangles moves.
  struct Sweep {
    /// Its bounds at both ends of the segment, in the axes of its turn if it has one.
    Box from, to;
    int turn = -1;
    /// In world units, over the whole segment: the most that a vertex travels, and that the middle of its
    /// part descends.
    double travel = 0;
    double plunge = 0;
    /// In the axes of its turn: the most that a vertex travels, and its greatest distance from their origin.
    double bending = 0;
    double radius = 0;
  };
  [[nodiscard]] std::vector<Sweep> const& sweeps() const { return sweeps_; }
  [[nodiscard]] bool moves() const {
    return segment_.from != segment_.to || (segment_.poses && !sweeps_.empty() && sweeps_[0].travel > 0);
  }
  /// Holds the bunch from one share of the frame to another, in world units.
  [[nodiscard]] Box bounds_of(Sweep const& sweep, double first, double last) const;

 private:
  /// Where the vertices were on the frame before, for a mesh whose faces have changed: each part slides from
  /// its match.
  [[nodiscard]] std::vector<Point> matched_starts(MeshLayout const& old_layout) const;
  /// Returns the turn of each part, or -1.
  [[nodiscard]] std::vector<int> fit_turns(std::span<Point const> starts);
  void trace(std::span<Point const> starts);
  /// Keeps the vertices, unless it has not been posed before. Returns whether they have changed.
  bool begin_posed_segment(MotionSegment const& segment);
  /// Computes each bunch's swept bounds from its vertices.
  void make_sweeps();
  /// Computes how far each bunch travels, from its turn.
  void set_travels();
  [[nodiscard]] std::shared_ptr<MeshLayout const> layout_of(Shape const& shape) const;

  Units units_;
  std::optional<double> reach_;
  Shape first_;
  MotionSegment segment_;
  /// A frame's layout follows from its own shape and the first, so a resumed run has the same one.
  std::shared_ptr<MeshLayout const> first_layout_, layout_;
  /// Vertices count from here, since floats are coarse far from 0.
  Point anchor_{};
  /// The mean of the vertices at both ends of the segment.
  std::array<Point, 2> middles_{};
  /// The mean of a posed collider's vertices, before it is posed.
  Point own_middle_{};
  std::vector<Turn> turns_;
  std::vector<Vertex> vertices_;
  std::vector<Sweep> sweeps_;
};

/// Puts a placement's own origin at a point of the world.
void set_origin(Placement& placement, Point const& point, Units const& units);
[[nodiscard]] Placement placement_of(Ball const& ball, int body, Units const& units);

}  // namespace slipface::contact
