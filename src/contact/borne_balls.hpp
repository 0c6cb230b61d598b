#pragma once

#include "contact/pose.hpp"
#include "engine/board.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// All that changes about a ball that the sand bears. A checkpoint holds its bytes.
struct BorneBall {
  Ball ball;
  /// How far it has pushed into the sand that it touches.
  double sunk = 0;
  /// What it pressed down with in the last step, in newtons. At rest that is its weight.
  double load = 0;
};

/// Rigid balls on sand with momentum. To the sand each is a collider. It resists them as a solid that yields:
/// it can stop a ball, and never throws one back. The host moves them, with only those operations on doubles
/// that round alike everywhere.
class BorneBalls {
 public:
  BorneBalls(Board const& board, Scene const& scene);

  void step(double seconds);
  [[nodiscard]] Pose pose() const;
  /// Of the fastest, in world units a second. Unset when all are at rest.
  [[nodiscard]] std::optional<double> speed() const;
  /// Adds each ball's load to the cells that it touches.
  void add_loads(Field<float>& newtons) const;

  [[nodiscard]] std::vector<BorneBall>& states() { return states_; }

 private:
  void move(BorneBall& state, double seconds) const;

  Board const* board_;
  Scene const* scene_;
  std::vector<BorneBall> states_;
};

}  // namespace slipface
