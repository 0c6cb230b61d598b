#include "contact/sprung_balls.hpp"

#include "base/error.hpp"
#include "contact/balls.hpp"
#include "contact/touch.hpp"
#include "contact/window.hpp"
#include "grid/statistics.hpp"
#include "sim/simulation.hpp"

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

/// All that changes about a ball.
struct BallState {
  Ball ball;
  /// The cells that it may have pressed in the last substep.
  Rect pressed;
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

class SprungBalls final : public BallProcess {
 public:
  explicit SprungBalls(Simulation& simulation);

  /// Sets the forces on the sand, and moves the balls on by one substep.
  void before_steps(Moment const& now) override;
  void add_loads(Field<float>& newtons) override;

  std::vector<Ball> balls() override {
    std::vector<Ball> found;
    std::ranges::transform(states(), std::back_inserter(found), &BallState::ball);
    return found;
  }
  void set_ball(std::size_t index, Ball const& ball) override { states().at(index).ball = ball; }
  [[nodiscard]] SpeedLimit speed_limit_of(Ball const& ball) const override {
    return {ball.radius / (2 * substep_seconds(scene_->settings())), "Slow it down, or raise --substeps"};
  }

 private:
  std::span<std::byte> state_bytes() override { return std::as_writable_bytes(std::span(states())); }
  /// Waits for the device. The next step takes up any change to them.
  [[nodiscard]] std::vector<BallState>& states();

  Board* board_;
  Scene const* scene_;
  std::vector<BallState> states_;
  /// The device has moved on from `states_`.
  bool on_device_ = false;
  Buffer flying_, springs_, balls_, pushes_;
  BallWorld world_;
  /// No ball covers more cells either way.
  Size largest_area_;
  Kernel press_balls_, move_balls_;
};

SprungBalls::SprungBalls(Simulation& simulation)
    : board_(&simulation.board()),
      scene_(&simulation.scene()),
      world_(ball_world_of(*scene_)),
      press_balls_(board_->device().kernel(ball_program(), "press_balls")),
      move_balls_(board_->device().kernel(ball_program(), "move_balls")) {
  Scene const& scene = *scene_;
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
  Device& device = board_->device();
  springs_ = device.upload<BallSpring>(springs);
  flying_ = device.allocate(states_.size() * sizeof(FlyingBall));
  balls_ = device.allocate(states_.size() * sizeof(SprungBall));
  pushes_ = device.allocate(states_.size() * sizeof(BallPush));
}

void SprungBalls::before_steps(Moment const& /*now*/) {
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
                    count, largest_area_.height, (*board_)[plane::ball_force], (*board_)[plane::touched],
                    pushes_, sleep.busy(), Int2{board_->map().left, board_->map().top},
                    sleep.patches().width);
  device.launch(press_balls_, {largest_area_.width, 2 * count * largest_area_.height}, count);
  board_->fill_ghosts(plane::ball_force);
  move(1);
}

std::vector<BallState>& SprungBalls::states() {
  if (std::exchange(on_device_, false)) board_->device().read(flying_, states_.data(), flying_.bytes());
  return states_;
}

void SprungBalls::add_loads(Field<float>& newtons) {
  if (newtons.empty()) newtons = Field<float>(scene_->size(), 0);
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

/// Slows the sand under the balls by enough for the stiffest of them.
void set_pressed_mobility(Scene const& scene, Sandbox& sandbox) {
  double stiffest = 0;
  for (Ball const& ball : scene.settings().all(param::ball))
    stiffest = std::max(stiffest, Spring(ball, scene).stiffness);
  sandbox.pressed_mobility = 1 / (1 + scene.settings()[param::eta] * stiffest);
}

void vet_sprung_balls(Scene const& scene, Reporter const& /*reporter*/) {
  double const lowest = statistics_of(*scene.first().surface).min;
  for (Ball const& ball : scene.settings().all(param::ball)) {
    check_placing(ball, scene);
    check_step(ball, scene, lowest);
  }
}

}  // namespace

ProcessKind const& sprung_balls_process() {
  static ProcessKind const kind{
      .applies = has_balls,
      .make = make_process<SprungBalls>,
      .planes = {&plane::ball_force},
      .needs_whole_map = "--ball under this model",
      .vet = vet_sprung_balls,
      .prepare = set_pressed_mobility,
      .programs = [](Scene const& /*scene*/, Rule const& /*rule*/, DeviceInfo const& /*device*/) {
        return Programs{{ball_program(), {{"move_balls", 1}, {"press_balls"}}}};
      }};
  return kind;
}

}  // namespace slipface
