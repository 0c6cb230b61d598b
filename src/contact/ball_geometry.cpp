#include "contact/ball_geometry.hpp"

#include "base/error.hpp"

namespace slipface {

Rect cells_under(Ball const& ball, CellSize cell, Size size) {
  auto const at = [&](int axis, double side, double sign) {
    return static_cast<int>(std::clamp((ball.position.at(axis) + sign * ball.radius) / side, -1.0, 1e6));
  };
  return Rect{at(0, cell.x, -1), at(1, cell.y, -1), at(0, cell.x, 1) + 1, at(1, cell.y, 1) + 1}.clipped(
      Rect::of(size));
}

std::pair<Point, Point> flight_bounds(Scene const& scene) {
  return {{0, 0, scene.codec().lowest()},
          {scene.size().width * scene.cell().x, scene.size().height * scene.cell().y, HUGE_VAL}};
}

void fly(Ball& ball, double seconds, Scene const& scene) {
  auto const [low, high] = flight_bounds(scene);
  for (int axis = 0; axis < 3; ++axis) {
    double const wanted = ball.position[axis] + ball.velocity[axis] * seconds;
    ball.position[axis] = std::clamp(wanted, low[axis], high[axis]);
    if (ball.position[axis] != wanted) ball.velocity[axis] = 0;
  }
}

void collide(Ball& a, Ball& b) {
  std::array<double, 3> line{};
  double squared = 0;
  double closing = 0;
  for (int axis = 0; axis < 3; ++axis) {
    line[axis] = b.position[axis] - a.position[axis];
    squared += line[axis] * line[axis];
    closing += line[axis] * (a.velocity[axis] - b.velocity[axis]);
  }
  double const distance = std::sqrt(squared);
  if (distance == 0 || distance >= a.radius + b.radius) return;
  double const stop = std::max(0.0, closing) / squared;
  double const part = collision_easing * (a.radius + b.radius - distance) / distance;
  for (auto [ball, share] : {std::pair(&a, -b.mass), std::pair(&b, a.mass)}) {
    for (int axis = 0; axis < 3; ++axis) {
      ball->velocity[axis] += share / (a.mass + b.mass) * stop * line[axis];
      ball->position[axis] += share / (a.mass + b.mass) * part * line[axis];
    }
  }
}

void check_placing(Ball const& ball, Scene const& scene) {
  CellSize const cell = scene.cell();
  Field<float> const& surface = *scene.first().surface;
  auto const [x, y, z] = ball.position;
  std::string const name = "--ball " + Ball::to_text(ball);
  if (x < 0 || y < 0 || x > surface.width() * cell.x || y > surface.height() * cell.y) {
    throw InputError(
        "{} is off the map, which is {:.6g} by {:.6g}.\nGive X and Y in world units from the top left.", name,
        surface.width() * cell.x, surface.height() * cell.y);
  }
  if (double const least = 0.75 * std::max(cell.x, cell.y);
      ball.radius < least || ball.radius > longer_side(surface.size(), cell)) {
    throw InputError(
        "{} is too small to touch a cell, or larger than the map.\nGive it a radius from {:.6g} to {:.6g}.",
        name, least, longer_side(surface.size(), cell));
  }
  if (double const ground = surface.clamped(static_cast<int>(x / cell.x), static_cast<int>(y / cell.y));
      z < ground) {
    throw InputError(
        "{} starts under the sand.\nZ is its centre's height: it rests on the surface at {:.6g}.", name,
        ground + ball.radius);
  }
}

}  // namespace slipface
