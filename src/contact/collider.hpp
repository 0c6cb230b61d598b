#pragma once

#include "contact/sliding_pieces.hpp"

namespace slipface {

/// The underside of a body that the inputs move: a mesh or a map of undersides, given for each frame. Meshes
/// with the same faces at both ends of a leg move vertex by vertex, and other shapes piece by piece.
class Collider {
 public:
  /// Colliders are numbered from 0, in the order in which they were given.
  Collider(int number, Stage const& stage, Settings const& settings);

  /// `before` and `maps` are the inputs at the frame's start and at its end.
  void begin_frame(Maps const& before, Maps const& maps);
  /// At a share of the frame.
  [[nodiscard]] Pose pose_at(double share) const;
  /// The most cells that any part travels in a frame, at the pace of its fastest leg.
  [[nodiscard]] int cells_travelled() const;
  /// It has the same shape all through the frame.
  [[nodiscard]] bool rests() const { return legs_.size() == 1 && legs_[0].from == legs_[0].to; }

 private:
  int number_;
  Stage stage_;
  std::optional<double> reach_;
  std::vector<Leg> legs_;
  /// One for each leg.
  std::vector<Motion> motions_;
};

}  // namespace slipface
