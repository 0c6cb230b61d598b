#include "contact/bodies/borne_balls.hpp"

#include "contact/bodies/ball_ground.hpp"
#include "contact/bodies/balls.hpp"
#include "contact/contact.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

// Sand resists with bearing * slope³ times the weight of the sand that a ball has displaced, and with
// inertia * slope * density * section * speed². Both are calibrated on the depths of Uehara, Ambroso, Ojha
// and Durian (2003), for 34 degrees, 0.5 to 4 times the sand's density, and falls of 1 to 60 diameters.
constexpr double bearing = 300;
constexpr double inertia = 1;

/// Balls that lean on each other pass their weight on in at most so many rounds.
constexpr int most_bearing_rounds = 200;
/// In shorter sides of a cell. Balls that overlap by less are not eased apart, or the lower one would be
/// eased into the sand for ever.
constexpr double allowed_overlap = 0.5;
/// A ball that is borne stands still once its speed is under this share of what it would gain in a step's
/// fall.
constexpr double least_ball_speed = 0.01;

/// Takes up to `most` off a ball's speed into the ground, and what friction can off its speed along it.
/// Returns what it has taken off the first.
double brake(Ball& ball, Point const& normal, double most) {
  double const approach = -dot(ball.velocity, normal);
  if (approach <= 0) return 0;
  double const taken = std::min(approach, most);
  Point along{};
  for (int axis = 0; axis < 3; ++axis) along[axis] = ball.velocity[axis] + approach * normal[axis];
  double const speed = length_of(along);
  double const kept = speed > ball_friction * taken ? 1 - ball_friction * taken / speed : 0;
  // Adding 0 leaves no negative zero in the ball's path.
  for (int axis = 0; axis < 3; ++axis)
    ball.velocity[axis] = along[axis] * kept - (approach - taken) * normal[axis] + 0.0;
  return taken;
}

/// In newtons, on a ball that is `sunk` deep and moves in at `speed`.
double resistance(Ball const& ball, double sunk, double speed, Settings const& settings) {
  double const slope = repose_slope(settings);
  double const cap = std::min(sunk, ball.radius);
  double const section = std::numbers::pi * cap * (2 * ball.radius - cap);
  double const displaced = std::numbers::pi * cap * cap * (ball.radius - cap / 3) + section * (sunk - cap);
  return settings[param::density] * slope *
         (bearing * slope * slope * settings[param::gravity] * displaced +
          inertia * section * speed * speed) /
         std::max(settings[param::eta], tiny);
}

/// All that changes about a ball that the sand bears. A checkpoint holds its bytes.
struct BorneBall {
  Ball ball;
  /// How far it has pushed into the sand that it touches.
  double sunk = 0;
  /// What it pressed down with in the last step, in newtons. At rest that is its weight.
  double load = 0;

  /// One that nothing bears is about to fall.
  [[nodiscard]] bool is_still() const { return ball.velocity == Point{} && load != 0; }
};

/// One ball's contact with the ground through one step.
class Bearing {
 public:
  Bearing(BorneBall& state, Solver const& solver, Scene const& scene, double seconds);

  /// Slows the ball as far as the ground still can in this step.
  void bear();
  /// Notes how far it sinks, and lifts it out of rock that has risen.
  void finish();

 private:
  BorneBall& state_;
  double seconds_;
  BallTouch soft_, hard_;
  /// The velocity of the sand around the ball.
  Point flow_{};
  /// The speed that the sand can still take off it, and the speed with which it may close its gap to rock.
  double braking_ = 0;
  double closing_ = 0;
  double lift_ = 0;
};

Bearing::Bearing(BorneBall& state, Solver const& solver, Scene const& scene, double seconds)
    : state_(state), seconds_(seconds) {
  Ball const& ball = state.ball;
  Ball reach = ball;
  reach.radius += length_of(ball.velocity) * seconds;
  BallGround const ground(solver, scene, reach);
  soft_ = ground.touch_of_sand(ball, seconds);
  if (soft_.depth > 0) {
    flow_ = ground.flow(std::min(state.sunk, 2 * ball.radius) / 2);
    double const approach = std::max(0.0, -dot(offset_of(ball.velocity, flow_), soft_.normal));
    double const advance = std::min(approach * seconds, soft_.depth);
    // A ball that has only just arrived is in the sand for a part of the step.
    double const time = state.sunk == 0 && approach > 0 ? advance / approach : seconds;
    braking_ = resistance(ball, state.sunk + advance / 2, approach, scene.settings()) / ball.mass * time;
  } else {
    state.sunk = std::max(0.0, state.sunk - (reach.radius - ball.radius));
  }
  hard_ = ground.touch_of_rock(ball, seconds);
  double const slack = 2 * BallGround::touching_gap * scene.codec().quantum();
  double const gap = std::max(0.0, -dot(ball.velocity, hard_.normal)) * seconds - hard_.depth;
  closing_ = gap > slack ? gap / seconds : 0;
  lift_ = std::max(0.0, -gap - slack);
}

void Bearing::bear() {
  Ball& ball = state_.ball;
  if (soft_.depth > 0) {
    ball.velocity = offset_of(ball.velocity, flow_);
    braking_ -= brake(ball, soft_.normal, braking_);
    for (int axis = 0; axis < 3; ++axis) ball.velocity[axis] += flow_[axis];
  }
  if (hard_.depth > 0) brake(ball, hard_.normal, std::max(0.0, -dot(ball.velocity, hard_.normal) - closing_));
}

void Bearing::finish() {
  Ball& ball = state_.ball;
  state_.sunk += std::clamp(-dot(offset_of(ball.velocity, flow_), soft_.normal) * seconds_, 0.0, soft_.depth);
  for (int axis = 0; axis < 3; ++axis) ball.position[axis] += lift_ * hard_.normal[axis];
}

class BorneBalls final : public BallProcess {
 public:
  explicit BorneBalls(Simulation& simulation) : solver_(simulation.solver()), scene_(simulation.scene()) {
    for (Ball const& ball : scene_.settings().all(param::ball)) states_.push_back({ball});
    if (scene_.settings()[param::edges] == Edges::wrap)
      period_ = {scene_.size().width * scene_.cell().x, scene_.size().height * scene_.cell().y};
  }

  void add_demand(Demand& demand) override {
    for (BorneBall const& state : states_) {
      if (!state.is_still())
        demand.contact_speed = std::max(demand.contact_speed.value_or(0), length_of(state.ball.velocity));
    }
  }
  [[nodiscard]] int most_steps(Moment const& /*now*/) const override { return 1; }
  void step(double seconds) override;
  bool at_rest() override { return std::ranges::all_of(states_, &BorneBall::is_still); }
  void add_loads(Field<float>& newtons) override {
    if (newtons.empty()) newtons = Field<float>(scene_.size(), 0);
    for (BorneBall const& state : states_)
      BallGround(solver_, scene_, state.ball).add_load(state.ball, state.load, newtons);
  }

  std::vector<Ball> balls() override {
    std::vector<Ball> found;
    std::ranges::transform(states_, std::back_inserter(found), &BorneBall::ball);
    return found;
  }
  void load(StateParts const& state) override {
    BallProcess::load(state);
    // Releases up to 0.2.0 had these balls on springs, and stored other things after each.
    if (scene_.model().has_momentum() || contact::holds_solids(state)) return;
    for (BorneBall& each : states_) each = {each.ball};
  }
  void set_ball(std::size_t index, Ball const& ball) override { states_.at(index) = {ball}; }
  /// Steps shorten to suit a ball, but not without end.
  [[nodiscard]] SpeedLimit speed_limit_of(Ball const& /*ball*/) const override {
    return {1000 * std::sqrt(scene_.settings()[param::gravity] * scene_.cell().shorter()), "Slow it down"};
  }

 private:
  std::span<std::byte> state_bytes() override { return std::as_writable_bytes(std::span(states_)); }
  /// The copy of the second ball that is nearest to the first, on a map that wraps.
  [[nodiscard]] Ball beside(Ball const& first, Ball second) const;
  /// Eases apart those that overlap too far, and returns the pairs that touch.
  std::vector<std::pair<Ball*, Ball*>> part_balls();

  Solver const& solver_;
  Scene const& scene_;
  std::vector<BorneBall> states_;
  /// The size of a map that wraps, and otherwise 0.
  std::array<double, 2> period_{};
};

Ball BorneBalls::beside(Ball const& first, Ball second) const {
  for (int axis = 0; axis < 2 && period_[0] > 0; ++axis)
    second.position.at(axis) -=
        std::round((second.position.at(axis) - first.position.at(axis)) / period_.at(axis)) *
        period_.at(axis);
  return second;
}

std::vector<std::pair<Ball*, Ball*>> BorneBalls::part_balls() {
  std::vector<std::pair<Ball*, Ball*>> pairs;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    for (std::size_t other = 0; other < i; ++other) {
      Ball& first = states_[other].ball;
      Ball second = beside(first, states_[i].ball);
      double const overlap =
          first.radius + second.radius - length_of(offset_of(second.position, first.position));
      if (overlap <= 0) continue;
      pairs.emplace_back(&first, &states_[i].ball);
      if (overlap <= allowed_overlap * scene_.cell().shorter()) continue;
      collide(first, second, collision_easing);
      states_[i].ball = beside(states_[i].ball, second);
    }
  }
  return pairs;
}

void BorneBalls::step(double seconds) {
  double const fall = scene_.settings()[param::gravity] * seconds;
  auto const pairs = part_balls();
  std::vector<Bearing> bearings;
  std::vector<double> unhindered;
  for (BorneBall& state : states_) {
    unhindered.push_back(state.ball.velocity[2] -= fall);
    bearings.emplace_back(state, solver_, scene_, seconds);
  }
  for (int round = 0; round < (pairs.empty() ? 1 : most_bearing_rounds); ++round) {
    for (auto const& [first, second] : pairs) {
      Ball copy = beside(*first, *second);
      collide(*first, copy, 0);
      second->velocity = copy.velocity;
    }
    for (Bearing& each : bearings) each.bear();
  }
  for (std::size_t i = 0; i < states_.size(); ++i) {
    Ball& ball = states_[i].ball;
    if (ball.velocity[2] != unhindered[i] && length_of(ball.velocity) < least_ball_speed * fall)
      ball.velocity = {};
    bearings[i].finish();
    states_[i].load = ball.mass * (ball.velocity[2] - unhindered[i]) / seconds;
    fly(ball, seconds, scene_, period_[0] > 0);
    for (int axis = 0; axis < 2 && period_[0] > 0; ++axis)
      ball.position.at(axis) -= std::floor(ball.position.at(axis) / period_.at(axis)) * period_.at(axis);
  }
}

void vet_borne_balls(Scene const& scene, Reporter const& /*reporter*/) {
  for (Ball const& ball : scene.settings().all(param::ball)) check_placing(ball, scene);
}

}  // namespace

ProcessKind const& borne_balls_process() {
  static ProcessKind const kind{
      .applies = has_solid_balls, .make = make_process<BorneBalls>, .vet = vet_borne_balls};
  return kind;
}

}  // namespace slipface
