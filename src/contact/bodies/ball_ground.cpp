#include "contact/bodies/ball_ground.hpp"

#include "scene/scene.hpp"

namespace slipface {

BallGround::BallGround(Solver const& solver, Scene const& scene, Ball const& ball)
    : solver_(solver),
      scene_(scene),
      wraps_(scene.settings()[param::edges] == Edges::wrap),
      area_(cells_under(ball, scene.cell(), scene.size())) {
  if (wraps_) {
    Size const size = scene.size();
    Ball in_the_middle = ball;
    in_the_middle.position[0] += size.width * scene.cell().x;
    in_the_middle.position[1] += size.height * scene.cell().y;
    area_ = cells_under(in_the_middle, scene.cell(), {3 * size.width, 3 * size.height})
                .moved(-size.width, -size.height);
  }
  stored_ = read(plane::heights);
  sand_ = mapped(stored_, without_wall);
  rock_ = solver.board()[plane::bedrock] ? read(plane::bedrock) : Field<Quanta>(area_.size(), -height_limit);
  Field<float> const mobility = solver.board()[plane::mobility] ? read(plane::mobility) : Field<float>();
  for (std::size_t i = 0; i < sand_.cells(); ++i) {
    if (sand_[i] == no_ground || (!mobility.empty() && mobility[i] == 0)) rock_[i] = sand_[i];
  }
}

template <typename T>
Field<T> BallGround::read(PlaneOf<T> const& plane) const {
  Size const size = scene_.size();
  Field<T> values(area_.size());
  for (int copy = 0; copy < 9; ++copy) {
    Rect const area = area_.moved((copy % 3 - 1) * size.width, (copy / 3 - 1) * size.height);
    Rect const part = area.clipped(Rect::of(size));
    if (part.empty()) continue;
    Field<T> const found = solver_.board().read(plane, part);
    for (int y = 0; y < found.height(); ++y)
      std::copy_n(found.row(y), found.width(), &values(part.left - area.left, part.top - area.top + y));
  }
  return values;
}

BallTouch BallGround::touch(Field<Quanta> const& tops, Ball ball, double seconds) const {
  fly(ball, seconds, scene_, wraps_);
  HeightCodec const& codec = scene_.codec();
  BallTouch touch;
  for_cells_under(ball, scene_.cell(), area_, [&](int x, int y, Point const& inward) {
    Quanta const top = tops(x - area_.left, y - area_.top);
    double const overlap =
        codec.to_height(top) + touching_gap * codec.quantum() - (ball.position[2] - inward[2]);
    if (top == no_ground || overlap <= 0) return;
    double const depth = overlap * inward[2] / ball.radius;
    touch.depth = std::max(touch.depth, depth);
    for (int axis = 0; axis < 3; ++axis) touch.normal[axis] += depth * inward[axis];
  });
  // The map's border takes any push toward it, so a ball can lodge there.
  std::array const ends{scene_.size().width * scene_.cell().x, scene_.size().height * scene_.cell().y};
  for (int const axis : {0, 1}) {
    if (!wraps_ && ball.position[axis] == (touch.normal[axis] < 0 ? 0 : ends.at(axis)))
      touch.normal[axis] = 0;
  }
  double const length = length_of(touch.normal);
  for (double& part : touch.normal) part = length > 0 ? part / length : 0;
  return touch;
}

Point BallGround::flow(double depth) const {
  if (!solver_.board()[plane::bed]) return {};
  Field<Quanta> const bed = read(plane::bed);
  Field<float> const right = read(plane::speed_x);
  Field<float> const down = read(plane::speed_y);
  Point momentum{};
  double mass = 0;
  for (std::size_t i = 0; i < bed.cells(); ++i) {
    if (stored_[i] != sand_[i] || sand_[i] == no_ground) continue;
    double const loose = std::max(sand_[i] - bed[i], 0) * scene_.codec().quantum();
    momentum = {momentum[0] + loose * right[i], momentum[1] + loose * down[i], 0};
    mass += std::max(loose, depth);
  }
  return between({}, momentum, mass > 0 ? solver_.outline().speed_unit() / mass : 0);
}

void BallGround::add_load(Ball const& ball, double load, Field<float>& newtons) const {
  Field<double> gaps(area_.size(), HUGE_VAL);
  for_cells_under(ball, scene_.cell(), area_, [&](int x, int y, Point const& inward) {
    if (Quanta const top = sand_(x - area_.left, y - area_.top); top != no_ground)
      gaps(x - area_.left, y - area_.top) = scene_.codec().encode_ceiling(ball.position[2] - inward[2]) - top;
  });
  double const widest = std::max(std::ranges::min(gaps), touching_gap);
  auto const count =
      static_cast<double>(std::ranges::count_if(gaps, [=](double gap) { return gap <= widest; }));
  for (int y = 0; y < gaps.height(); ++y) {
    for (int x = 0; x < gaps.width(); ++x) {
      if (gaps(x, y) <= widest)
        newtons(wrapped(area_.left + x, newtons.width()), wrapped(area_.top + y, newtons.height())) +=
            static_cast<float>(load / count);
    }
  }
}

}  // namespace slipface
