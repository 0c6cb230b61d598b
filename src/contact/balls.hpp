#pragma once

#include "contact/window.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// All that changes about a ball.
struct BallState {
  Ball ball;
  /// The cells that it may have pressed in the last substep.
  Rect pressed;
};

/// Rigid balls that float on springs over sand without momentum. The device sums each ball's contacts in
/// whole numbers, and the host moves it, with only those operations on doubles that round alike everywhere.
class Balls {
 public:
  Balls(Board& board, Buffer touched, Scene const& scene);

  /// Sets the forces on the sand, and moves the balls on by one substep.
  void step();

  /// Adds what they press on each cell.
  void add_loads(Field<float>& newtons) const;

  [[nodiscard]] std::vector<BallState>& states() { return states_; }

 private:
  [[nodiscard]] std::vector<BallPush> press();
  void move(std::size_t index, BallPush const& totals);

  Board* board_;
  Scene const* scene_;
  std::vector<BallState> states_;
  Buffer touched_, balls_, totals_;
  Kernel press_balls_;
};

/// How freely sand may flow under the stiffest of them.
[[nodiscard]] double mobility_under_balls(Scene const& scene);

/// Refuses a ball that is off the map, buried, smaller than a cell, or too quick or light for the substep.
void check_balls(Scene const& scene);

}  // namespace slipface
