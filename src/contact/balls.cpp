#include "contact/balls.hpp"

#include "base/error.hpp"
#include "grid/regions.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

/// A ball slides on slopes steeper than this, which is a little above the usual repose.
constexpr double ball_friction = 0.75;

/// The spring and damper under one ball.
struct Spring {
  /// A depth of overlap pushes like the weight of this many times that depth of sand. It is enough to hold
  /// the ball with a fifth of its radius sunk in rock.
  double stiffness;
  /// In newtons a metre, on a square metre.
  double per_area;
  /// The damper pushes as the spring would, this many seconds later. About critical for a ball at rest.
  double lead_seconds;
  /// Of the ball's bounce at rest, in radians a second.
  double frequency;

  Spring(Ball const& ball, Scene const& scene) {
    double const density = scene.settings()[param::density];
    double const disc = std::numbers::pi * ball.radius * ball.radius;
    stiffness = std::max(8.0, 25 * ball.mass / (density * disc * ball.radius));
    per_area = stiffness * density * gravity;
    double const sunk = std::sqrt(ball.mass * gravity / (per_area * std::numbers::pi * ball.radius));
    double const area = std::max(2 * disc * sunk / ball.radius, 4 * scene.cell().area());
    frequency = std::sqrt(per_area * area / ball.mass);
    lead_seconds = 2 / frequency;
  }
};

double substep_seconds(Settings const& settings) {
  return 1 / (settings[param::fps] * settings[param::substeps]);
}

std::int64_t rounded(double value, double limit) { return std::llround(std::clamp(value, -limit, limit)); }

Rect cells_under(Ball const& ball, CellSize cell, Size size) {
  auto const at = [&](int axis, double side, double sign) {
    return static_cast<int>(std::clamp((ball.position.at(axis) + sign * ball.radius) / side, -1.0, 1e6));
  };
  return Rect{at(0, cell.x, -1), at(1, cell.y, -1), at(0, cell.x, 1) + 1, at(1, cell.y, 1) + 1}.clipped(
      Rect::of(size));
}

/// Two balls that meet stop closing on each other, and are eased apart.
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
  double const part = 0.1 * (a.radius + b.radius - distance) / distance;
  for (auto [ball, share] : {std::pair(&a, -b.mass), std::pair(&b, a.mass)}) {
    for (int axis = 0; axis < 3; ++axis) {
      ball->velocity[axis] += share / (a.mass + b.mass) * stop * line[axis];
      ball->position[axis] += share / (a.mass + b.mass) * part * line[axis];
    }
  }
}

void check_ball(Ball const& ball, Scene const& scene, double lowest) {
  Settings const& settings = scene.settings();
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
  double const fastest = std::sqrt(2 * gravity * std::max(0.0, z - lowest));
  double const rate = std::max(Spring(ball, scene).frequency, 2 * fastest / ball.radius);
  if (rate * substep_seconds(settings) > 1) {
    throw InputError(
        "{} would make the step unstable: it is too light, or falls too fast.\n"
        "Give it more mass or less height, or use --substeps {:.0f}.",
        name, std::ceil(rate / settings[param::fps]));
  }
}

}  // namespace

Balls::Balls(Board& board, Buffer touched, Scene const& scene)
    : board_(&board),
      scene_(&scene),
      touched_(std::move(touched)),
      press_balls_(board.device().kernel(contact_program("contact/ball.cl"), "press_balls")) {
  for (Ball const& ball : scene.settings().all(param::ball)) states_.push_back({ball, {}});
  balls_ = board.device().allocate(states_.size() * sizeof(SprungBall));
  totals_ = board.device().allocate(states_.size() * sizeof(BallPush));
}

std::vector<BallPush> Balls::press() {
  Settings const& settings = scene_->settings();
  CellSize const cell = scene_->cell();
  HeightCodec const& codec = scene_->codec();
  std::vector<SprungBall> balls;
  std::vector<Rect> areas;

  for (auto& [ball, pressed] : states_) {
    Spring const spring(ball, *scene_);
    auto const in_radii = [&, &ball = ball](double length) {
      return rounded(length / ball.radius * 0x1p31, 0x1p60);
    };
    auto const in_quanta = [&](double length) { return rounded(length / codec.quantum(), 0x1p46); };

    balls.push_back({{in_radii(cell.x / 2 - ball.position[0]), in_radii(cell.y / 2 - ball.position[1])},
                     {in_radii(cell.x), in_radii(cell.y)},
                     in_quanta(ball.position[2] - codec.to_height(0)),
                     in_quanta(ball.radius),
                     in_quanta(-ball.velocity[2] * spring.lead_seconds),
                     rounded(256 * settings[param::eta] * spring.stiffness, 0x1p30)});
    areas.push_back(pressed);
    pressed = cells_under(ball, cell, scene_->size());
    areas.push_back(pressed);
  }

  Device& device = board_->device();
  Buffer const& force = (*board_)[plane::ball_force];
  auto const count = static_cast<std::int32_t>(balls.size());

  device.write(balls_, balls.data(), balls_.bytes());
  device.fill(totals_, 0);
  for (Rect const area : merge_overlapping(areas)) {
    device.launch(press_balls_.with(window_on(*board_, area), (*board_)[plane::heights], balls_, count, force,
                                    touched_, totals_),
                  area.size());
    note_change(*board_, area);
  }
  board_->fill_ghosts(plane::ball_force);
  std::vector<BallPush> totals(balls.size());
  device.read(totals_, totals.data(), totals_.bytes());
  return totals;
}

void Balls::move(std::size_t index, BallPush const& totals) {
  Settings const& settings = scene_->settings();
  CellSize const cell = scene_->cell();
  Ball& ball = states_[index].ball;
  auto& [vx, vy, vz] = ball.velocity;
  Spring const spring(ball, *scene_);
  double const dt = substep_seconds(settings);
  double const per_cell = spring.per_area * cell.area() / ball.mass;
  // An implicit step: however many cells the ball meets, they cannot throw it back faster than it came.
  double const gentled =
      dt / (1 + per_cell * static_cast<double>(totals.contacts) * dt * (dt + spring.lead_seconds));
  auto const acceleration = [&](std::int64_t total) {
    return static_cast<double>(total) * scene_->codec().quantum() * per_cell;
  };
  vx += acceleration(totals.right) * gentled;
  vy += acceleration(totals.down) * gentled;
  vz += (acceleration(totals.up) - gravity) * gentled;

  double const speed = std::sqrt(vx * vx + vy * vy);
  double const braking = ball_friction * acceleration(totals.up) * gentled;
  double const kept = speed > braking ? 1 - braking / speed : 0;
  vx *= kept;
  vy *= kept;

  std::array const low{0.0, 0.0, scene_->codec().lowest()};
  std::array const high{scene_->size().width * cell.x, scene_->size().height * cell.y, HUGE_VAL};
  for (int axis = 0; axis < 3; ++axis) {
    double const wanted = ball.position[axis] + ball.velocity[axis] * dt;
    ball.position[axis] = std::clamp(wanted, low[axis], high[axis]);
    if (ball.position[axis] != wanted) ball.velocity[axis] = 0;
  }
}

void Balls::step() {
  std::vector<BallPush> const totals = press();
  for (std::size_t i = 0; i < states_.size(); ++i) {
    move(i, totals[i]);
    for (std::size_t other = 0; other < i; ++other) collide(states_[other].ball, states_[i].ball);
  }
}

double mobility_under_balls(Scene const& scene) {
  double stiffest = 0;
  for (Ball const& ball : scene.settings().all(param::ball))
    stiffest = std::max(stiffest, Spring(ball, scene).stiffness);
  return 1 / (1 + scene.settings()[param::eta] * stiffest);
}

void check_balls(Scene const& scene) {
  if (!scene.settings().has(param::ball)) return;
  double const lowest = statistics_of(*scene.first().surface).min;
  for (Ball const& ball : scene.settings().all(param::ball)) check_ball(ball, scene, lowest);
}

}  // namespace slipface
