#pragma once

// What is true of balls under every model.

#include "sim/process.hpp"

namespace slipface {

/// A ball slides on slopes steeper than this, which is a little above the usual repose.
inline constexpr double ball_friction = 0.75;

/// The share of their overlap by which two balls are parted in a step.
inline constexpr double collision_easing = 0.1;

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

/// Moves a ball at its velocity, and stops it at the foot of fixed point, and at the border of a map that
/// does not wrap.
void fly(Ball& ball, double seconds, Scene const& scene, bool wraps);
/// Two balls that meet stop closing on each other, and are parted by the share `easing` of their overlap.
void collide(Ball& a, Ball& b, double easing);
/// Refuses a ball that is off the map, buried, smaller than a cell or larger than the map.
void check_placing(Ball const& ball, Scene const& scene);

/// Whether a ball is over no data, and wholly under the lowest ground.
[[nodiscard]] bool has_fallen_through(Ball const& ball, Scene const& scene);

/// The process that moves a simulation's balls. How the sand bears them depends on the model.
class BallProcess : public Process {
 public:
  struct SpeedLimit {
    /// In world units a second.
    double fastest;
    std::string_view advice;
  };

  [[nodiscard]] virtual std::vector<Ball> balls() = 0;
  virtual void set_ball(std::size_t index, Ball const& ball) = 0;
  /// The fastest throw that the steps can follow.
  [[nodiscard]] virtual SpeedLimit speed_limit_of(Ball const& ball) const = 0;

  /// Moves them on by so many seconds.
  virtual void step(double seconds) = 0;

  void add_to(Snapshot& snapshot) override;
  void save(StateParts& state) override;
  void load(StateParts const& state) override;

 private:
  static constexpr char const* balls_part = "balls";

  /// The balls as a checkpoint holds them.
  [[nodiscard]] virtual std::span<std::byte> state_bytes() = 0;
};

[[nodiscard]] std::vector<Ball> balls_of(Simulation& simulation);
[[nodiscard]] Ball ball_of(Simulation& simulation, std::size_t index);
/// Gives a ball a new place and speed, between frames. Refuses a place off the map, and a speed that the
/// steps cannot follow.
void throw_ball(Simulation& simulation, std::size_t index, Point const& position, Point const& velocity);

}  // namespace slipface
