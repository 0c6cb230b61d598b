#pragma once

#include "contact/sliding_pieces.hpp"

namespace slipface {

/// The underside of a body that the inputs move: a mesh or a map of undersides, given for each frame. Meshes
/// with the same faces on both frames move vertex by vertex, and other shapes piece by piece.
class Collider {
 public:
  /// Colliders are numbered from 0, in the order in which they were given.
  Collider(int number, Stage const& stage, Settings const& settings);

  /// `before` and `maps` are the inputs at the frame's start and at its end.
  void begin_frame(Maps const& before, Maps const& maps);
  /// At a share of the frame.
  [[nodiscard]] Pose pose_at(double share) const;
  /// The most cells that any part travels in this frame.
  [[nodiscard]] int cells_travelled() const { return motion_.cells_travelled; }
  /// It has the same shape at both ends of the frame.
  [[nodiscard]] bool rests() const { return rests_; }

 private:
  int number_;
  Stage stage_;
  std::optional<double> reach_;
  /// While it rests, this serves for later frames too.
  Motion motion_;
  bool rests_ = false;
};

}  // namespace slipface
