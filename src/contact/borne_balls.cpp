#include "contact/borne_balls.hpp"

#include <deque>

#include "contact/balls.hpp"
#include "contact/body.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

// Sand resists with bearing * slope³ times the weight of the sand that a ball has displaced, and with
// inertia * slope * density * section * speed². Both are calibrated on the depths of Uehara, Ambroso, Ojha
// and Durian (2003), for 34 degrees, 0.5 to 4 times the sand's density, and falls of 1 to 60 diameters.
constexpr double bearing = 300;
constexpr double inertia = 1;

/// Pressing rounds the sand down, so a ball that is this many quanta above it still touches.
constexpr double touching_gap = 2;

double dot(Point const& a, Point const& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// How a ball meets the ground.
struct Touch {
  /// Out of the ground, and of length 1.
  Point normal{};
  /// The deepest overlap, along the ball's own normals. 0 if it does not touch.
  double depth = 0;
};

/// The tops of the sand, and of all that cannot yield, in a rectangle of the map.
class Patch {
 public:
  Patch(Board const& board, Scene const& scene, Rect area) : scene_(&scene), area_(area) {
    sand = mapped(board.read(plane::heights, area), without_wall);
    rock =
        board[plane::bedrock] ? board.read(plane::bedrock, area) : Field<Quanta>(area.size(), -height_limit);
    Field<float> const mobility = board[plane::mobility] ? board.read(plane::mobility, area) : Field<float>();
    for (std::size_t i = 0; i < sand.cells(); ++i) {
      if (sand[i] == no_ground || (!mobility.empty() && mobility[i] == 0)) rock[i] = sand[i];
    }
  }

  /// With `tops`, where the ball would be after so many seconds.
  [[nodiscard]] Touch touch(Field<Quanta> const& tops, Ball ball, double seconds) const {
    fly(ball, seconds, *scene_);
    HeightCodec const& codec = scene_->codec();
    Touch touch;
    for_cells_under(ball, scene_->cell(), area_, [&](int x, int y, Point const& inward) {
      Quanta const top = tops(x - area_.left, y - area_.top);
      double const overlap =
          codec.to_height(top) + touching_gap * codec.quantum() - (ball.position[2] - inward[2]);
      if (top == no_ground || overlap <= 0) return;
      double const depth = overlap * inward[2] / ball.radius;
      touch.depth = std::max(touch.depth, depth);
      for (int axis = 0; axis < 3; ++axis) touch.normal[axis] += depth * inward[axis];
    });
    // The map's border takes any push toward it, so a ball can lodge there.
    std::array const ends{scene_->size().width * scene_->cell().x, scene_->size().height * scene_->cell().y};
    for (int const axis : {0, 1}) {
      if (ball.position[axis] == (touch.normal[axis] < 0 ? 0 : ends.at(axis))) touch.normal[axis] = 0;
    }
    double const length = std::sqrt(dot(touch.normal, touch.normal));
    for (double& part : touch.normal) part = length > 0 ? part / length : 0;
    return touch;
  }

  Field<Quanta> sand, rock;

 private:
  Scene const* scene_;
  Rect area_;
};

/// Takes up to `most` off a ball's speed into the ground, and what friction can off its speed along it.
/// Returns the speed into the ground that is left.
double brake(Ball& ball, Point const& normal, double most) {
  double const approach = -dot(ball.velocity, normal);
  if (approach <= 0) return 0;
  double const taken = std::min(approach, most);
  Point along{};
  for (int axis = 0; axis < 3; ++axis) along[axis] = ball.velocity[axis] + approach * normal[axis];
  double const speed = std::sqrt(dot(along, along));
  double const kept = speed > ball_friction * taken ? 1 - ball_friction * taken / speed : 0;
  // Adding 0 leaves no negative zero in the ball's path.
  for (int axis = 0; axis < 3; ++axis)
    ball.velocity[axis] = along[axis] * kept - (approach - taken) * normal[axis] + 0.0;
  return approach - taken;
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

  [[nodiscard]] Footprint footprint(Scene const& scene) const {
    Rect const area = cells_under(ball, scene.cell(), scene.size());
    Velocity velocity{};
    std::ranges::transform(ball.velocity, velocity.begin(),
                           [](double part) { return static_cast<float>(part); });
    Field<Quanta> underside(area.size(), no_ground);
    for_cells_under(ball, scene.cell(), area, [&](int x, int y, Point const& inward) {
      underside(x - area.left, y - area.top) = scene.codec().encode_ceiling(ball.position[2] - inward[2]);
    });
    return {area, std::move(underside), Field<Velocity>(area.size(), velocity)};
  }
};

class BallBody final : public Body {
 public:
  BallBody(int number, BorneBall const& state, Scene const& scene)
      : Body(number), state_(state), scene_(scene) {}

  [[nodiscard]] Pose pose_at(Instant const& /*instant*/) const override {
    return {Part(state_.footprint(scene_))};
  }
  [[nodiscard]] std::optional<double> speed() const override {
    double const speed = std::sqrt(dot(state_.ball.velocity, state_.ball.velocity));
    // One that nothing bears is about to fall.
    return speed > 0 || state_.load == 0 ? std::optional(speed) : std::nullopt;
  }

 private:
  BorneBall const& state_;
  Scene const& scene_;
};

class BorneBalls final : public BallProcess, public BodySource {
 public:
  explicit BorneBalls(Simulation& simulation) : board_(&simulation.board()), scene_(&simulation.scene()) {
    for (Ball const& ball : scene_->settings().all(param::ball)) states_.push_back({ball});
    for (BorneBall const& state : states_)
      bodies_.emplace_back(static_cast<int>(scene_->first().colliders.size() + bodies_.size()), state,
                           *scene_);
  }

  void before_steps(Moment const& now) override {
    for (std::size_t i = 0; i < states_.size(); ++i) {
      move(states_[i], now.stride.seconds);
      for (std::size_t other = 0; other < i; ++other) collide(states_[other].ball, states_[i].ball);
    }
  }
  bool at_rest() override {
    return std::ranges::none_of(bodies_, [](Body const& body) { return body.speed().has_value(); });
  }
  /// Adds each ball's load to the cells that it touches.
  void add_loads(Field<float>& newtons) override;

  std::vector<Body*> bodies() override {
    std::vector<Body*> all;
    for (Body& body : bodies_) all.push_back(&body);
    return all;
  }
  std::vector<Ball> balls() override {
    std::vector<Ball> found;
    std::ranges::transform(states_, std::back_inserter(found), &BorneBall::ball);
    return found;
  }
  void set_ball(std::size_t index, Ball const& ball) override { states_.at(index) = {ball}; }
  /// Steps shorten to suit a ball, but not without end.
  [[nodiscard]] SpeedLimit speed_limit_of(Ball const& /*ball*/) const override {
    return {1000 * std::sqrt(scene_->settings()[param::gravity] * scene_->cell().shorter()), "Slow it down"};
  }

 private:
  std::span<std::byte> state_bytes() override { return std::as_writable_bytes(std::span(states_)); }
  void move(BorneBall& state, double seconds) const;

  Board const* board_;
  Scene const* scene_;
  std::vector<BorneBall> states_;
  std::deque<BallBody> bodies_;
};

void BorneBalls::move(BorneBall& state, double seconds) const {
  Ball& ball = state.ball;
  ball.velocity[2] -= scene_->settings()[param::gravity] * seconds;
  double const unhindered = ball.velocity[2];
  Ball reach = ball;
  reach.radius += std::sqrt(dot(ball.velocity, ball.velocity)) * seconds;
  Patch const ground(*board_, *scene_, cells_under(reach, scene_->cell(), scene_->size()));

  if (Touch const soft = ground.touch(ground.sand, ball, seconds); soft.depth > 0) {
    double const approach = std::max(0.0, -dot(ball.velocity, soft.normal));
    double const advance = std::min(approach * seconds, soft.depth);
    // A ball that has only just arrived is in the sand for a part of the step.
    double const time = state.sunk == 0 && approach > 0 ? advance / approach : seconds;
    double const force = resistance(ball, state.sunk + advance / 2, approach, scene_->settings());
    state.sunk += std::min(advance, brake(ball, soft.normal, force / ball.mass * time) * seconds);
  } else {
    state.sunk = std::max(0.0, state.sunk - (reach.radius - ball.radius));
  }

  if (Touch const hard = ground.touch(ground.rock, ball, seconds); hard.depth > 0) {
    double const slack = 2 * touching_gap * scene_->codec().quantum();
    // It may close the gap, and rock that has risen lifts it.
    double const gap = std::max(0.0, -dot(ball.velocity, hard.normal)) * seconds - hard.depth;
    brake(ball, hard.normal, gap > slack ? hard.depth / seconds : HUGE_VAL);
    for (int axis = 0; axis < 3; ++axis)
      ball.position[axis] += std::max(0.0, -gap - slack) * hard.normal[axis];
  }
  state.load = ball.mass * (ball.velocity[2] - unhindered) / seconds;
  fly(ball, seconds, *scene_);
}

void BorneBalls::add_loads(Field<float>& newtons) {
  if (newtons.empty()) newtons = Field<float>(scene_->size(), 0);
  for (BorneBall const& state : states_) {
    auto const [area, underside, velocity] = state.footprint(*scene_);
    Patch const ground(*board_, *scene_, area);
    // At least the nearest cell bears it.
    Field<double> const gaps = mapped(underside, ground.sand, [](Quanta ball, Quanta top) {
      return ball == no_ground || top == no_ground ? HUGE_VAL : ball - top;
    });
    double const widest = std::max(std::ranges::min(gaps), touching_gap);
    auto const count =
        static_cast<double>(std::ranges::count_if(gaps, [=](double gap) { return gap <= widest; }));
    for (int y = 0; y < gaps.height(); ++y) {
      for (int x = 0; x < gaps.width(); ++x) {
        if (gaps(x, y) <= widest)
          newtons(area.left + x, area.top + y) += static_cast<float>(state.load / count);
      }
    }
  }
}

void vet_borne_balls(Scene const& scene, Reporter const& /*reporter*/) {
  for (Ball const& ball : scene.settings().all(param::ball)) check_placing(ball, scene);
}

}  // namespace

ProcessKind const& borne_balls_process() {
  static ProcessKind const kind{
      .applies = has_balls, .make = make_process<BorneBalls>, .vet = vet_borne_balls};
  return kind;
}

}  // namespace slipface
