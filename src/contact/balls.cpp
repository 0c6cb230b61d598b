#include "contact/balls.hpp"

#include "base/error.hpp"
#include "contact/ball_geometry.hpp"
#include "grid/regions.hpp"
#include "grid/statistics.hpp"
#include "models/solver.hpp"

namespace slipface {
namespace {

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
    double const gravity = scene.settings()[param::gravity];
    double const disc = std::numbers::pi * ball.radius * ball.radius;
    stiffness = std::max(8.0, 25 * ball.mass / (density * disc * ball.radius));
    per_area = stiffness * density * gravity;
    double const sunk = std::sqrt(ball.mass * gravity / (per_area * std::numbers::pi * ball.radius));
    double const area = std::max(2 * disc * sunk / ball.radius, 4 * scene.cell().area());
    frequency = std::sqrt(per_area * area / ball.mass);
    lead_seconds = 2 / frequency;
  }
};

std::int64_t rounded(double value, double limit) { return std::llround(std::clamp(value, -limit, limit)); }

void check_step(Ball const& ball, Scene const& scene, double lowest) {
  Settings const& settings = scene.settings();
  double const fastest = std::sqrt(2 * settings[param::gravity] * std::max(0.0, ball.position[2] - lowest));
  double const rate = std::max(Spring(ball, scene).frequency, 2 * fastest / ball.radius);
  if (rate * substep_seconds(settings) > 1) {
    throw InputError(
        "--ball {} would make the step unstable: it is too light, or falls too fast.\n"
        "Give it more mass or less height, or use --substeps {:.0f}.",
        Ball::to_text(ball), std::ceil(rate * substep_seconds(settings) * settings[param::substeps]));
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
  vz += (acceleration(totals.up) - settings[param::gravity]) * gentled;

  double const speed = std::sqrt(vx * vx + vy * vy);
  double const braking = ball_friction * acceleration(totals.up) * gentled;
  double const kept = speed > braking ? 1 - braking / speed : 0;
  vx *= kept;
  vy *= kept;

  fly(ball, dt, *scene_);
}

void Balls::step() {
  std::vector<BallPush> const totals = press();
  for (std::size_t i = 0; i < states_.size(); ++i) {
    move(i, totals[i]);
    for (std::size_t other = 0; other < i; ++other) collide(states_[other].ball, states_[i].ball);
  }
}

void Balls::add_loads(Field<float>& newtons) const {
  Settings const& settings = scene_->settings();
  Field<Quanta> const loads = board_->read(plane::ball_force);
  // What the sand feels is scaled by eta, so at its extremes that is too coarse or too large to scale back.
  bool const is_exact =
      std::ranges::max(loads) < load_limit && std::ranges::all_of(states_, [&](BallState const& state) {
        return settings[param::eta] * Spring(state.ball, *scene_).stiffness >= 0.5;
      });
  if (is_exact) {
    double const newtons_a_quantum =
        scene_->quantum_volume() * settings[param::density] * settings[param::gravity] / settings[param::eta];
    newtons = mapped(newtons, loads, [&](float own, Quanta load) {
      return static_cast<float>(own + load * newtons_a_quantum);
    });
    return;
  }
  Field<Quanta> const heights = board_->read(plane::heights);
  for (BallState const& state : states_) {
    Ball const& ball = state.ball;
    Spring const spring(ball, *scene_);
    for_cells_under(ball, scene_->cell(), state.pressed, [&](int x, int y, Point const& inward) {
      double const overlap =
          scene_->codec().to_height(without_wall(heights(x, y))) - (ball.position[2] - inward[2]);
      if (heights(x, y) == no_ground || overlap <= 0) return;
      newtons(x, y) += static_cast<float>(std::max(0.0, overlap - ball.velocity[2] * spring.lead_seconds) *
                                          spring.per_area * scene_->cell().area());
    });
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
  for (Ball const& ball : scene.settings().all(param::ball)) {
    check_placing(ball, scene);
    if (!scene.model().has_momentum()) check_step(ball, scene, lowest);
  }
}

}  // namespace slipface
