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
/// whole numbers, and moves it.
class Balls {
 public:
  Balls(Board& board, Buffer touched, Scene const& scene);

  /// Sets the forces on the sand, and moves the balls on by one substep.
  void step();

  /// Adds what they press on each cell.
  void add_loads(Field<float>& newtons);

  /// Waits for the device. The next step takes up any change to them.
  [[nodiscard]] std::vector<BallState>& states();

 private:
  Board* board_;
  Scene const* scene_;
  std::vector<BallState> states_;
  /// The device has moved on from `states_`.
  bool on_device_ = false;
  Buffer touched_, flying_, springs_, balls_, pushes_;
  BallWorld world_;
  /// No ball covers more cells either way.
  Size largest_area_;
  Kernel press_balls_, move_balls_;
};

/// How freely sand may flow under the stiffest of them.
[[nodiscard]] double mobility_under_balls(Scene const& scene);

/// Refuses a ball that is off the map, buried, smaller than a cell, or too quick or light for the substep.
void check_balls(Scene const& scene);
/// The same for one that is given a new place and speed.
void check_throw(Ball const& ball, Scene const& scene);

}  // namespace slipface
