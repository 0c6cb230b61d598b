#include "contact/borne_balls.hpp"

#include "contact/ball_geometry.hpp"
#include "models/solver.hpp"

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
    Rect const on_board = area.moved(board.map().left, board.map().top);
    sand = mapped(board.read_area<Quanta>(board[plane::heights], on_board), without_wall);
    rock = board[plane::bedrock] ? board.read_area<Quanta>(board[plane::bedrock], on_board)
                                 : Field<Quanta>(area.size(), -height_limit);
    Field<float> const mobility =
        board[plane::mobility] ? board.read_area<float>(board[plane::mobility], on_board) : Field<float>();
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

}  // namespace

BorneBalls::BorneBalls(Board const& board, Scene const& scene) : board_(&board), scene_(&scene) {
  for (Ball const& ball : scene.settings().all(param::ball)) states_.push_back({ball});
}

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

void BorneBalls::step(double seconds) {
  for (std::size_t i = 0; i < states_.size(); ++i) {
    move(states_[i], seconds);
    for (std::size_t other = 0; other < i; ++other) collide(states_[other].ball, states_[i].ball);
  }
}

Pose BorneBalls::pose() const {
  Pose pose;
  for (BorneBall const& state : states_) {
    Ball const& ball = state.ball;
    Rect const area = cells_under(ball, scene_->cell(), scene_->size());
    Velocity velocity{};
    std::ranges::transform(ball.velocity, velocity.begin(),
                           [](double part) { return static_cast<float>(part); });
    Field<Quanta> underside(area.size(), no_ground);
    for_cells_under(ball, scene_->cell(), area, [&](int x, int y, Point const& inward) {
      underside(x - area.left, y - area.top) = scene_->codec().encode_ceiling(ball.position[2] - inward[2]);
    });
    pose.push_back({area, std::move(underside), Field<Velocity>(area.size(), velocity)});
  }
  return pose;
}

std::optional<double> BorneBalls::speed() const {
  std::optional<double> fastest;
  for (auto const& [ball, sunk, load] : states_) {
    double const speed = std::sqrt(dot(ball.velocity, ball.velocity));
    // One that nothing bears is about to fall.
    if (speed > 0 || load == 0) fastest = std::max(fastest.value_or(0), speed);
  }
  return fastest;
}

void BorneBalls::add_loads(Field<float>& newtons) const {
  Pose const footprints = pose();
  for (std::size_t i = 0; i < states_.size(); ++i) {
    auto const& [area, underside, velocity] = footprints[i];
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
          newtons(area.left + x, area.top + y) += static_cast<float>(states_[i].load / count);
      }
    }
  }
}

}  // namespace slipface
