#pragma once

#include "engine/board.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// All that changes about a ball.
struct BallState {
  Ball ball;
  /// The cells that it may have pressed in the last substep.
  Rect pressed;
};

/// Rigid balls that fall on the sand of a board. The device sums each ball's contacts in whole numbers, and
/// the host moves it, with only those operations on doubles that round alike everywhere.
class Balls {
 public:
  Balls(Board& board, Buffer touched, SceneEncoder const& encoder);

  /// Sets the forces on the sand, and moves the balls on by one substep.
  void step();

  [[nodiscard]] std::vector<BallState>& states() { return states_; }

 private:
  struct Totals;
  [[nodiscard]] std::vector<Totals> press();
  void move(std::size_t index, Totals const& totals);

  Board* board_;
  SceneEncoder const* encoder_;
  std::vector<BallState> states_;
  Buffer touched_, balls_, totals_;
  Kernel press_balls_;
};

/// Refuses a ball that is off the map, buried, smaller than a cell, or too quick or light for the substep.
void check_balls(SceneEncoder const& encoder);

}  // namespace slipface
