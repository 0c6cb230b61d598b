#include "preview/object_shade.hpp"

#include "grid/statistics.hpp"

namespace slipface {
namespace {

/// The side of a block of rays.
constexpr int block_side = 8;

/// The share of the sun that gets past the balls.
double sun_past(std::vector<Sphere> const& balls, std::array<double, 3> const& point) {
  double share = 1;
  for (auto const& [centre, radius] : balls) {
    double along = 0;
    double squared = 0;
    for (int axis = 0; axis < 3; ++axis) {
      along += (centre[axis] - point[axis]) * toward_sun.at(axis);
      squared += (centre[axis] - point[axis]) * (centre[axis] - point[axis]);
    }
    double const miss = std::sqrt(std::max(0.0, along > 0 ? squared - along * along : squared)) / radius;
    share *= std::clamp((miss - 0.92) / 0.16, 0.0, 1.0);
  }
  return share;
}

/// The whole numbers within `radius` of a point. They stay in range, however far off it is.
Rect around(Point const& point, double radius) {
  auto const whole = [](double place) { return static_cast<int>(std::clamp(place, -1e8, 1e8)); };
  return {whole(point[0] - radius), whole(point[1] - radius), whole(point[0] + radius) + 1,
          whole(point[1] + radius) + 1};
}

}  // namespace

ObjectShade::ObjectShade(std::vector<Sphere> balls, std::vector<Facet> colliders, Field<float> const& ground,
                         double pixel)
    : balls_(std::move(balls)),
      ground_(ground),
      pixel_(pixel),
      margin_(std::max(ground.width(), ground.height()) / 2) {
  if (!colliders.empty()) level_ = statistics_of(ground).mean();
  for (auto const& [centre, radius] : balls_)
    ball_rays_.push_back(around(along_ray(centre), 2 + 1.1 * radius / (toward_sun[2] * pixel)));
  for (Facet& facet : colliders) {
    for (Point& corner : facet) {
      corner = along_ray(corner);
      collider_rays_ = collider_rays_.united(around(corner, 2));
    }
  }
  collider_rays_ = collider_rays_.clipped(Rect::of(Rect::of(ground.size()).grown(margin_).size()));
  if (collider_rays_.empty()) collider_rays_ = {};
  tops_ = Field<float>(collider_rays_.size(), -INFINITY);
  blocks_ =
      Field<std::uint8_t>({divide_up(tops_.width(), block_side), divide_up(tops_.height(), block_side)}, 0);
  for (Facet const& facet : colliders) {
    for_pixels_of(facet, collider_rays_, [this](int x, int y, float top) {
      x -= collider_rays_.left;
      y -= collider_rays_.top;
      tops_(x, y) = std::max(tops_(x, y), top);
      blocks_(x / block_side, y / block_side) = 1;
    });
  }
}

bool ObjectShade::may_shade(Rect area) const {
  if (balls_.empty() && tops_.empty()) return false;
  float lowest = INFINITY;
  float highest = -INFINITY;
  for (int y = area.top; y < area.bottom; ++y) {
    for (float const height : std::span(&ground_(area.left, y), area.size().width)) {
      lowest = std::min(lowest, height);
      highest = std::max(highest, height);
    }
  }
  if (lowest > highest) return false;
  Rect rays;
  for (double const height : {lowest, highest}) {
    rays = rays.united(around(along_ray({area.left * pixel_, area.top * pixel_, height}), 2))
               .united(around(along_ray({area.right * pixel_, area.bottom * pixel_, height}), 2));
  }
  if (std::ranges::any_of(ball_rays_, [&](Rect ball) { return !rays.clipped(ball).empty(); })) return true;
  rays = rays.clipped(collider_rays_).moved(-collider_rays_.left, -collider_rays_.top);
  for (int y = rays.top / block_side; !rays.empty() && y * block_side < rays.bottom; ++y) {
    for (int x = rays.left / block_side; x * block_side < rays.right; ++x) {
      if (blocks_(x, y) != 0) return true;
    }
  }
  return false;
}

double ObjectShade::sun_at(int x, int y) const {
  Point const point{(x + 0.5) * pixel_, (y + 0.5) * pixel_, ground_(x, y)};
  return std::isnan(point[2]) ? 1 : sun_past(balls_, point) * sun_past_colliders(point);
}

Point ObjectShade::along_ray(Point const& point) const {
  double const way = (point[2] - level_) / toward_sun[2];
  return {(point[0] - way * toward_sun[0]) / pixel_ + margin_,
          (point[1] - way * toward_sun[1]) / pixel_ + margin_, point[2]};
}

double ObjectShade::sun_past_colliders(Point const& point) const {
  auto const [x, y, height] = along_ray(point);
  Rect const& rays = collider_rays_;
  if (!(x >= rays.left && y >= rays.top && x < rays.right - 1 && y < rays.bottom - 1)) return 1;
  int const left = static_cast<int>(x) - rays.left;
  int const top = static_cast<int>(y) - rays.top;
  int lit = 0;
  for (int corner = 0; corner < 4; ++corner)
    lit += tops_(left + corner % 2, top + corner / 2) < height + pixel_ ? 1 : 0;
  return 0.25 * lit;
}

}  // namespace slipface
