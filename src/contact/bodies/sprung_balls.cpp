#include "contact/bodies/sprung_balls.hpp"

#include "base/error.hpp"
#include "contact/bodies/balls.hpp"
#include "contact/touch.hpp"
#include "grid/rect_index.hpp"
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

/// The push of the cells on a ball: right, down the picture and up, in quanta of overlap.
struct Push {
  std::array<std::int64_t, 3> sums{};
  int cells = 0;
};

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
  explicit SprungBalls(Simulation& simulation) : board_(&simulation.board()), scene_(&simulation.scene()) {
    for (Ball const& ball : scene_->settings().all(param::ball)) states_.push_back({ball, {}});
  }

  [[nodiscard]] int most_steps(Moment const& /*now*/) const override { return 1; }
  void before_steps(Moment const& /*now*/) override { step(substep_seconds(scene_->settings())); }
  void step(double seconds) override;
  void add_loads(Field<float>& newtons) override;

  std::vector<Ball> balls() override {
    std::vector<Ball> found;
    std::ranges::transform(states_, std::back_inserter(found), &BallState::ball);
    return found;
  }
  void set_ball(std::size_t index, Ball const& ball) override { states_.at(index).ball = ball; }
  [[nodiscard]] SpeedLimit speed_limit_of(Ball const& ball) const override {
    return {ball.radius / (2 * substep_seconds(scene_->settings())), "Slow it down, or raise --substeps"};
  }

 private:
  std::span<std::byte> state_bytes() override { return std::as_writable_bytes(std::span(states_)); }
  /// Sets the force of the balls on an area of the sand, and adds that of the sand on each ball.
  void press(Rect area, std::vector<Push>& pushes);
  void accelerate(Ball& ball, Push const& push, double seconds) const;

  Board* board_;
  Scene const* scene_;
  std::vector<BallState> states_;
};

void SprungBalls::press(Rect area, std::vector<Push>& pushes) {
  Field<Quanta> const heights = board_->read(plane::heights, area);
  Field<std::uint8_t> touched = board_->read(plane::touched, area);
  Field<Quanta> forces(area.size(), 0);
  auto const quanta = [&](double length) {
    return std::llround(std::clamp(length / scene_->codec().quantum(), -0x1p46, 0x1p46));
  };
  for (std::size_t i = 0; i < states_.size(); ++i) {
    Ball const& ball = states_[i].ball;
    Rect const under = states_[i].pressed.clipped(area);
    if (under.empty()) continue;
    Spring const spring(ball, *scene_);
    std::int64_t const weight =
        std::llround(std::min(256 * scene_->settings()[param::eta] * spring.stiffness, 0x1p30));
    // From the centre to the middle of a cell, in 32768ths of the radius.
    auto const offset = [&](int axis, double side, int cell) {
      auto const fine = [&](double length) { return std::llround(length / ball.radius * 0x1p31); };
      return (fine(side / 2 - ball.position.at(axis)) + cell * fine(side)) / 65536;
    };
    for (int y = under.top; y < under.bottom; ++y) {
      for (int x = under.left; x < under.right; ++x) {
        std::size_t const cell = std::size_t{1} * (y - area.top) * area.size().width + x - area.left;
        std::int64_t const right = offset(0, scene_->cell().x, x);
        std::int64_t const down = offset(1, scene_->cell().y, y);
        std::int64_t const rest = (1 << 30) - right * right - down * down;
        if (rest <= 0 || heights[cell] == no_ground) continue;
        std::int64_t const overlap = without_wall(heights[cell]) -
                                     quanta(ball.position[2] - scene_->codec().to_height(0)) +
                                     (static_cast<std::int64_t>(std::sqrt(rest)) * quanta(ball.radius) >> 15);
        if (overlap <= 0) continue;
        auto const push =
            std::clamp<std::int64_t>(overlap + quanta(-ball.velocity[2] * spring.lead_seconds), 0, 1 << 30);
        auto const [across, along, up] = pushes[i].sums;
        pushes[i] = {{across - right * push / 32768, along - down * push / 32768, up + push},
                     pushes[i].cells + 1};
        touched[cell] = 1;
        forces[cell] =
            static_cast<Quanta>(std::min<std::int64_t>(forces[cell] + (push * weight >> 8), load_limit));
      }
    }
  }
  board_->put(plane::touched, touched, area, area);
  board_->put(plane::ball_force, forces, area, area);
  board_->note_change(plane::ball_force, area);
}

void SprungBalls::accelerate(Ball& ball, Push const& push, double seconds) const {
  Spring const spring(ball, *scene_);
  double const per_cell = spring.per_area * scene_->cell().area() / ball.mass;
  // An implicit step: however many cells the ball meets, they cannot throw it back faster than it came.
  double const gentled = seconds / (1 + per_cell * push.cells * seconds * (seconds + spring.lead_seconds));
  auto const pushed = [&](int axis) {
    return static_cast<double>(push.sums.at(axis)) * scene_->codec().quantum() * per_cell;
  };
  Point& velocity = ball.velocity;
  velocity = sum_of(velocity,
                    scaled({pushed(0), pushed(1), pushed(2) - scene_->settings()[param::gravity]}, gentled));
  double const speed = length_of({velocity[0], velocity[1], 0});
  double const braking = ball_friction * pushed(2) * gentled;
  for (int const axis : {0, 1}) velocity[axis] *= speed > braking ? 1 - braking / speed : 0;
}

void SprungBalls::step(double seconds) {
  std::vector<Rect> areas;
  for (BallState& state : states_) {
    areas.push_back(std::exchange(state.pressed, cells_under(state.ball, scene_->cell(), scene_->size())));
    areas.push_back(state.pressed);
  }
  std::vector<Push> pushes(states_.size());
  for (Rect const area : merge_overlapping(areas)) press(area, pushes);
  for (std::size_t i = 0; i < states_.size(); ++i) {
    accelerate(states_[i].ball, pushes[i], seconds);
    fly(states_[i].ball, seconds, *scene_, false);
  }
  for (std::size_t i = 1; i < states_.size(); ++i) {
    for (std::size_t other = 0; other < i; ++other)
      collide(states_[other].ball, states_[i].ball, collision_easing);
  }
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
  static ProcessKind const kind{.applies = [](Settings const& settings) { return settings.has(param::ball); },
                                .make = make_process<SprungBalls>,
                                .planes = {&plane::ball_force, &plane::touched},
                                .drives_sand = true,
                                .needs_whole_map = "--ball under this model",
                                .vet = vet_sprung_balls,
                                .prepare = set_pressed_mobility};
  return kind;
}

}  // namespace slipface
