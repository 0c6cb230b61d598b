#pragma once

#include "contact/bodies/balls.hpp"

namespace slipface {

/// How a ball meets the ground.
struct BallTouch {
  /// Out of the ground, and of length 1.
  Point normal{};
  /// The deepest overlap, along the ball's own normals. 0 if it does not touch.
  double depth = 0;
};

/// The ground under one ball, read from the device. On a map that wraps, it goes on across the seam.
class BallGround {
 public:
  BallGround(Solver const& solver, Scene const& scene, Ball const& ball);

  /// With the sand, and with all that cannot yield, where the ball would be after so many seconds.
  [[nodiscard]] BallTouch touch_of_sand(Ball const& ball, double seconds) const {
    return touch(sand_, ball, seconds);
  }
  [[nodiscard]] BallTouch touch_of_rock(Ball const& ball, double seconds) const {
    return touch(rock_, ball, seconds);
  }
  /// The mean velocity of the sand around a ball that reaches so deep into it.
  [[nodiscard]] Point flow(double depth) const;
  /// Shares a load among the cells that the ball touches, or else the nearest.
  void add_load(Ball const& ball, double load, Field<float>& newtons) const;

  /// Pressing rounds the sand down, so a ball that is this many quanta above it still touches.
  static constexpr double touching_gap = 4;

 private:
  template <typename T>
  [[nodiscard]] Field<T> read(PlaneOf<T> const& plane) const;
  [[nodiscard]] BallTouch touch(Field<Quanta> const& tops, Ball ball, double seconds) const;

  Solver const& solver_;
  Scene const& scene_;
  bool wraps_;
  Rect area_;
  /// The heights as they are stored, and without their walls.
  Field<Quanta> stored_, sand_, rock_;
};

}  // namespace slipface
