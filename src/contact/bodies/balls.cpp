#include "contact/bodies/balls.hpp"

#include "base/error.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

/// The lowest and the highest corner of where a centre may be.
std::pair<Point, Point> flight_bounds(Scene const& scene) {
  return {{0, 0, scene.codec().lowest()},
          {scene.size().width * scene.cell().x, scene.size().height * scene.cell().y, HUGE_VAL}};
}

}  // namespace

Rect cells_under(Ball const& ball, CellSize cell, Size size) {
  auto const at = [&](int axis, double side, double sign) {
    return static_cast<int>(std::clamp((ball.position.at(axis) + sign * ball.radius) / side, -1.0, 1e6));
  };
  return Rect{at(0, cell.x, -1), at(1, cell.y, -1), at(0, cell.x, 1) + 1, at(1, cell.y, 1) + 1}.clipped(
      Rect::of(size));
}

void fly(Ball& ball, double seconds, Scene const& scene, bool wraps) {
  auto const [low, high] = flight_bounds(scene);
  for (int axis = 0; axis < 3; ++axis) {
    double const wanted = ball.position[axis] + ball.velocity[axis] * seconds;
    ball.position[axis] = wraps && axis < 2 ? wanted : std::clamp(wanted, low[axis], high[axis]);
    if (ball.position[axis] != wanted) ball.velocity[axis] = 0;
  }
}

void collide(Ball& a, Ball& b, double easing) {
  Point const line = offset_of(b.position, a.position);
  double const distance = length_of(line);
  if (distance == 0 || distance >= a.radius + b.radius) return;
  double const stop = std::max(0.0, dot(line, offset_of(a.velocity, b.velocity))) / squared_length(line);
  double const part = easing * (a.radius + b.radius - distance) / distance;
  for (Ball* ball : {&a, &b}) {
    double const share = (ball == &b ? a.mass : -b.mass) / (a.mass + b.mass);
    ball->velocity = sum_of(ball->velocity, scaled(line, share * stop));
    ball->position = sum_of(ball->position, scaled(line, share * part));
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

bool has_fallen_through(Ball const& ball, Scene const& scene) {
  Field<float> const& surface = *scene.first().surface;
  int const y = static_cast<int>(ball.position[1] / scene.cell().y);
  if (!std::isnan(surface.clamped(static_cast<int>(ball.position[0] / scene.cell().x), y))) return false;
  // The search ends at once for a ball that is high up.
  return std::ranges::none_of(surface, [&](float height) { return height < ball.position[2] + ball.radius; });
}

void BallProcess::add_to(Snapshot& snapshot) { snapshot.balls = balls(); }

void BallProcess::save(StateParts& state) { state[balls_part] = bytes_of(state_bytes()); }

void BallProcess::load(StateParts const& state) { load_part(state, balls_part, state_bytes()); }

std::vector<Ball> balls_of(Simulation& simulation) {
  auto* process = simulation.find<BallProcess>();
  return process != nullptr ? process->balls() : std::vector<Ball>();
}

Ball ball_of(Simulation& simulation, std::size_t index) {
  std::vector<Ball> const all = balls_of(simulation);
  if (index >= all.size())
    throw InputError("there is no ball {}: the simulation has {}.\nGive each with --ball from the start.",
                     index, all.size());
  return all[index];
}

void throw_ball(Simulation& simulation, std::size_t index, Point const& position, Point const& velocity) {
  Ball const old = ball_of(simulation, index);
  BallProcess& process = *simulation.find<BallProcess>();
  auto const [fastest, advice] = process.speed_limit_of(old);
  auto [low, high] = flight_bounds(simulation.scene());
  high[2] = simulation.scene().codec().highest();
  for (int axis = 0; axis < 3; ++axis) {
    if (!(position[axis] >= low[axis] && position[axis] <= high[axis])) {
      throw InputError(
          "a ball's position has {}, outside {:.6g} to {:.6g}.\nGive world units from the top left, and then "
          "its height.",
          position[axis], low[axis], high[axis]);
    }
    if (!(std::abs(velocity[axis]) <= fastest))
      throw InputError("a ball's velocity has {}, and the steps can follow {:.3g}.\n{}.", velocity[axis],
                       fastest, advice);
  }
  process.set_ball(index, {position, old.radius, old.mass, velocity});
}

}  // namespace slipface
