#pragma once

// What is true of balls under every model.

#include "scene/scene.hpp"

namespace slipface {

/// A ball slides on slopes steeper than this, which is a little above the usual repose.
inline constexpr double ball_friction = 0.75;

/// The share of their overlap by which two balls are parted in a step.
inline constexpr double collision_easing = 0.1;

/// The lowest and the highest corner of where a centre may be.
[[nodiscard]] std::pair<Point, Point> flight_bounds(Scene const& scene);

[[nodiscard]] Rect cells_under(Ball const& ball, CellSize cell, Size size);

/// Calls `visit` with each cell of `area` under a ball, and the way from its underside there to its centre.
template <typename Function>
void for_cells_under(Ball const& ball, CellSize cell, Rect area, Function visit) {
  for (int y = area.top; y < area.bottom; ++y) {
    for (int x = area.left; x < area.right; ++x) {
      double const right = ball.position[0] - (x + 0.5) * cell.x;
      double const down = ball.position[1] - (y + 0.5) * cell.y;
      double const rest = ball.radius * ball.radius - right * right - down * down;
      if (rest > 0) visit(x, y, Point{right, down, std::sqrt(rest)});
    }
  }
}

/// Moves a ball at its velocity, and stops it at the map's border and at the foot of fixed point.
void fly(Ball& ball, double seconds, Scene const& scene);
/// Two balls that meet stop closing on each other, and are eased apart.
void collide(Ball& a, Ball& b);
/// Refuses a ball that is off the map, buried, smaller than a cell or larger than the map.
void check_placing(Ball const& ball, Scene const& scene);

}  // namespace slipface
