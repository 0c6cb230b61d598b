// Balls on springs and dampers, far enough apart not to meet.

#include <cmath>
#include <numbers>

#include "ground.hpp"

namespace reference {
namespace {

constexpr double g = 9.81;

/// Summed over the cells in contact, in quanta of overlap.
struct Push {
  std::array<std::int64_t, 3> along{};
  std::int64_t cells = 0;
};

class Suspension {
 public:
  Suspension(Ball const& ball, Givens const& givens, BallWorld const& world) {
    double const disc = std::numbers::pi * ball.radius * ball.radius;
    stiffness = std::max(8.0, 25 * ball.mass / (world.density * disc * ball.radius));
    double const per_area = stiffness * world.density * g;
    double const cell_area = givens.cell_x * givens.cell_y;
    double const sunk = std::sqrt(ball.mass * g / (per_area * std::numbers::pi * ball.radius));
    lead = 2 / std::sqrt(per_area * std::max(2 * disc * sunk / ball.radius, 4 * cell_area) / ball.mass);
    per_cell = per_area * cell_area / ball.mass;
  }

  double stiffness;
  /// In seconds.
  double lead;
  /// The ball's acceleration for each metre of overlap with one cell.
  double per_cell;
};

Push touch(Ground& ground, Ball const& ball, Suspension const& suspension, BallWorld const& world) {
  std::array const cell{ground.givens.cell_x, ground.givens.cell_y};
  auto const quanta = [&](double length) { return std::llround(length / world.quantum); };
  Push total;
  for (Place const at : ground.heights.places()) {
    // In 32768ths of the radius.
    auto const offset = [&](int axis, int index) {
      auto const fine = [&](double length) { return std::llround(length / ball.radius * 2147483648.0); };
      return (fine(cell.at(axis) / 2 - ball.position.at(axis)) + index * fine(cell.at(axis))) / 65536;
    };
    std::int64_t const x = offset(0, at.x);
    std::int64_t const y = offset(1, at.y);
    std::int64_t const left = 32768 * 32768 - x * x - y * y;
    if (left <= 0 || ground.heights[at] == no_data) continue;
    std::int64_t const sag = static_cast<std::int64_t>(std::sqrt(left)) * quanta(ball.radius) / 32768;
    std::int64_t const overlap = ground.heights[at] - (quanta(ball.position[2] - world.datum) - sag);
    if (overlap <= 0) continue;
    std::int64_t const push =
        std::max<std::int64_t>(0, overlap + quanta(-ball.velocity[2] * suspension.lead));
    total = {{total.along[0] - x * push / 32768, total.along[1] - y * push / 32768, total.along[2] + push},
             total.cells + 1};
    ground.touched[at] = 1;
    ground.ball_force[at] +=
        static_cast<int>(push * std::llround(256 * world.eta * suspension.stiffness) / 256);
  }
  return total;
}

}  // namespace

void bounce(Ground& ground, std::vector<Ball>& balls, BallWorld const& world) {
  ground.ball_force = ground.heights.filled_with(0);
  for (Ball& ball : balls) {
    Suspension const suspension(ball, ground.givens, world);
    ground.mobility_under_balls =
        std::min(ground.mobility_under_balls, static_cast<float>(1 / (1 + world.eta * suspension.stiffness)));
    Push const push = touch(ground, ball, suspension, world);
    double const dt = world.seconds;
    double const implicit =
        dt / (1 + suspension.per_cell * static_cast<double>(push.cells) * dt * (dt + suspension.lead));
    auto const pushed = [&](int axis) {
      return static_cast<double>(push.along.at(axis)) * world.quantum * suspension.per_cell;
    };
    auto& speed = ball.velocity;
    for (int const axis : {0, 1, 2}) speed.at(axis) += (pushed(axis) - (axis == 2 ? g : 0)) * implicit;
    double const sliding = std::sqrt(speed[0] * speed[0] + speed[1] * speed[1]);
    double const friction = 0.75 * pushed(2) * implicit;
    for (int const axis : {0, 1}) speed.at(axis) *= sliding > friction ? 1 - friction / sliding : 0;
    for (int const axis : {0, 1, 2}) ball.position.at(axis) += speed.at(axis) * dt;
  }
}

}  // namespace reference
