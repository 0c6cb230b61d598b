#pragma once

#include "contact/sliding_pieces.hpp"

namespace slipface {

/// A body that the inputs move: a mesh or a map of undersides, given for each frame. Meshes with the same
/// faces on both frames move vertex by vertex, and other shapes piece by piece.
class Collider final : public Body {
 public:
  Collider(int number, Stage const& stage, Settings const& settings);

  void begin_frame(Maps const& before, Maps const& maps) override;
  [[nodiscard]] Pose pose_at(Instant const& instant) const override { return motion_.pose_at(instant.share); }
  [[nodiscard]] int cells_travelled() const override { return motion_.cells_travelled; }
  [[nodiscard]] std::optional<double> speed() const override;

 private:
  Stage stage_;
  std::optional<double> reach_;
  double frame_seconds_;
  Motion motion_;
  /// It has the same shape at both ends of the frame. Its motion then serves for later frames too.
  bool rests_ = false;
};

}  // namespace slipface
