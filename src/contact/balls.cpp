#include "contact/balls.hpp"

#include "base/error.hpp"
#include "contact/ball_geometry.hpp"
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

static_assert(sizeof(BallState) == sizeof(FlyingBall) &&
              offsetof(Ball, velocity) == offsetof(FlyingBall, velocity));

BallWorld ball_world_of(Scene const& scene) {
  auto const [low, high] = flight_bounds(scene);
  return {.seconds = substep_seconds(scene.settings()),
          .gravity = scene.settings()[param::gravity],
          .friction = ball_friction,
          .easing = collision_easing,
          .quantum = scene.codec().quantum(),
          .datum = scene.codec().to_height(0),
          .cell = {scene.cell().x, scene.cell().y},
          .low = {low[0], low[1], low[2]},
          .high = {high[0], high[1], high[2]},
          .cells = {scene.size().width, scene.size().height}};
}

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
      world_(ball_world_of(scene)),
      press_balls_(board.device().kernel(ball_program(), "press_balls")),
      move_balls_(board.device().kernel(ball_program(), "move_balls")) {
  std::vector<BallSpring> springs;
  double widest = 0;
  for (Ball const& ball : scene.settings().all(param::ball)) {
    Spring const spring(ball, scene);
    states_.push_back({ball, {}});
    springs.push_back(
        {spring.per_area * scene.cell().area() / ball.mass, spring.lead_seconds,
         std::llround(std::min(256 * scene.settings()[param::eta] * spring.stiffness, 0x1p30))});
    widest = std::max(widest, 2 * ball.radius);
  }
  auto const across = [widest](double side, int most) {
    return static_cast<int>(std::min<double>(widest / side + 3, most));
  };
  largest_area_ = {across(scene.cell().x, scene.size().width), across(scene.cell().y, scene.size().height)};
  Device& device = board.device();
  springs_ = device.upload<BallSpring>(springs);
  flying_ = device.allocate(states_.size() * sizeof(FlyingBall));
  balls_ = device.allocate(states_.size() * sizeof(SprungBall));
  pushes_ = device.allocate(states_.size() * sizeof(BallPush));
}

void Balls::step() {
  Device& device = board_->device();
  auto const count = static_cast<std::int32_t>(states_.size());
  auto const move = [&](std::int32_t moves) {
    device.launch(
        move_balls_.with(world_, flying_, springs_, count, moves, balls_, pushes_), {1, 1},
        {device.info().kind == DeviceKind::cpu ? 1 : std::min(64, move_balls_.max_group_size()), 1});
  };
  if (!std::exchange(on_device_, true)) {
    device.send(flying_, states_.data(), flying_.bytes());
    move(0);
  }
  Sleep const& sleep = board_->sleep();
  press_balls_.with(window_on(*board_, Rect::of(scene_->size())), (*board_)[plane::heights], balls_, flying_,
                    count, largest_area_.height, (*board_)[plane::ball_force], touched_, pushes_,
                    sleep.busy(), Int2{board_->map().left, board_->map().top}, sleep.patches().width);
  device.launch(press_balls_, {largest_area_.width, 2 * count * largest_area_.height}, count);
  board_->fill_ghosts(plane::ball_force);
  move(1);
}

std::vector<BallState>& Balls::states() {
  if (std::exchange(on_device_, false)) board_->device().read(flying_, states_.data(), flying_.bytes());
  return states_;
}

void Balls::add_loads(Field<float>& newtons) {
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
  for (BallState const& state : states()) {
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

void check_throw(Ball const& ball, Scene const& scene) {
  auto [low, high] = flight_bounds(scene);
  high[2] = scene.codec().highest();
  // Steps under a clock shorten to suit it, but not without end.
  double const fastest = scene.model().has_momentum()
                             ? 1000 * std::sqrt(scene.settings()[param::gravity] * scene.cell().shorter())
                             : ball.radius / (2 * substep_seconds(scene.settings()));
  for (int axis = 0; axis < 3; ++axis) {
    if (!(ball.position[axis] >= low[axis] && ball.position[axis] <= high[axis])) {
      throw InputError(
          "a ball's position has {}, outside {:.6g} to {:.6g}.\nGive world units from the top left, and then "
          "its height.",
          ball.position[axis], low[axis], high[axis]);
    }
    if (!(std::abs(ball.velocity[axis]) <= fastest)) {
      throw InputError("a ball's velocity has {}, and the steps can follow {:.3g}.\nSlow it down{}.",
                       ball.velocity[axis], fastest,
                       scene.model().has_momentum() ? "" : ", or raise --substeps");
    }
  }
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
