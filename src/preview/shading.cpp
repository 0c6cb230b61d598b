#include "preview/shading.hpp"

#include <cmath>

#include "base/hash.hpp"
#include "grid/resample.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

/// Toward the sun, 27 degrees up: lower than sand's repose, so a slip face that is turned away lies in
/// shadow.
constexpr std::array sun{-0.8348, 0.3114, 0.454};

/// How far each pixel lies under the lowest ray of sun that reaches past the ground on its left.
Field<float> shadow_depths(Field<float> const& heights, double pixel) {
  auto const drop = static_cast<float>(pixel * sun[2] / -sun[0]);
  auto const drift = static_cast<float>(sun[1] / -sun[0]);
  constexpr float no_shadow = -1e30F;
  Field<float> depths(heights.size());
  std::vector<float> rays(heights.height() + 1, no_shadow);
  for (int x = 0; x < heights.width(); ++x) {
    for (int y = 0; y < heights.height(); ++y) {
      float const below = rays[y + 1] < no_shadow / 2 ? rays[y] : rays[y + 1];
      float const ray = rays[y] < no_shadow / 2 ? below : rays[y] + (below - rays[y]) * drift;
      depths(x, y) = ray - drop - heights(x, y);
      rays[y] = std::isnan(heights(x, y)) ? ray - drop : std::max(ray - drop, heights(x, y));
    }
  }
  return depths;
}

/// The share of the sun that gets past the balls.
double sun_past(std::vector<Sphere> const& balls, std::array<double, 3> const& point) {
  double share = 1;
  for (auto const& [centre, radius] : balls) {
    double along = 0;
    double squared = 0;
    for (int axis = 0; axis < 3; ++axis) {
      along += (centre[axis] - point[axis]) * sun.at(axis);
      squared += (centre[axis] - point[axis]) * (centre[axis] - point[axis]);
    }
    double const miss = std::sqrt(std::max(0.0, along > 0 ? squared - along * along : squared)) / radius;
    share *= std::clamp((miss - 0.92) / 0.16, 0.0, 1.0);
  }
  return share;
}

/// The shadows of colliders, as the height of the highest facet on each ray of the sun.
class ColliderShade {
 public:
  ColliderShade(std::vector<Facet> const& facets, Field<float> const& ground, double pixel) : pixel_(pixel) {
    if (facets.empty()) return;
    // Rays are named by where they cross the mean height, which may be off the map.
    level_ = statistics_of(ground).mean();
    margin_ = std::max(ground.width(), ground.height()) / 2;
    tops_ = Field<float>(Rect::of(ground.size()).grown(margin_).size(), -INFINITY);
    for (Facet facet : facets) {
      for (Point& corner : facet) corner = along_ray(corner);
      for_pixels_of(facet, tops_.size(),
                    [this](int x, int y, float top) { tops_(x, y) = std::max(tops_(x, y), top); });
    }
  }

  /// The share of the sun that gets past them.
  [[nodiscard]] double sun_at(Point const& point) const {
    auto const [x, y, height] = along_ray(point);
    if (!(x >= 0 && y >= 0 && x < tops_.width() - 1 && y < tops_.height() - 1)) return 1;
    double share = 0;
    for (int corner = 0; corner < 4; ++corner)
      share += tops_(static_cast<int>(x) + corner % 2, static_cast<int>(y) + corner / 2) < height + pixel_
                   ? 0.25
                   : 0;
    return share;
  }

 private:
  [[nodiscard]] Point along_ray(Point const& point) const {
    double const way = (point[2] - level_) / sun[2];
    return {(point[0] - way * sun[0]) / pixel_ + margin_, (point[1] - way * sun[1]) / pixel_ + margin_,
            point[2]};
  }

  double pixel_;
  double level_ = 0;
  int margin_ = 0;
  Field<float> tops_;
};

}  // namespace

float light_on(std::array<double, 3> const& normal, double sunshine) {
  double const direct = std::max(0.0, normal[0] * sun[0] + normal[1] * sun[1] + normal[2] * sun[2]);
  // The sky lights what faces up, and the lit ground in front throws a little back.
  double const ambient = 0.04 + 0.13 * normal[2] + 0.04 * normal[1] - 0.03 * normal[0];
  return static_cast<float>(std::sqrt(std::max(0.0, ambient + 0.88 * direct * sunshine)) * 1.12 - 0.15);
}

Ground shade(Scenery const& scenery, Size pixels) {
  Size const map = scenery.map;
  double const pixel = map.width * scenery.cell.x / pixels.width;
  // Slopes are taken before enlarging, which would otherwise show each cell as a facet.
  Field<float> const& coarse = scenery.heights;
  CellSize const cell{scenery.cell.x * map.width / coarse.width(),
                      scenery.cell.y * map.height / coarse.height()};
  auto const slopes_along = [&](int axis) {
    return resampled(generate(coarse.size(),
                              [&](int x, int y) {
                                return std::isnan(coarse(x, y))
                                           ? 0
                                           : static_cast<float>(gradient_at(coarse, cell, x, y).at(axis));
                              }),
                     pixels);
  };
  Field<float> const across = slopes_along(0);
  Field<float> const down = slopes_along(1);
  Field<float> const& depth = scenery.sand_depth;
  Field<float> const& wetness = scenery.wetness;
  Field<float> const& sliding = scenery.sliding;
  Field<float> const& plants = scenery.plants;
  Ground ground{resampled(coarse, pixels)};
  Field<float> const shadows = shadow_depths(ground.heights, pixel);
  ColliderShade const colliders(scenery.colliders, ground.heights, pixel);

  ground.light = generate(pixels, [&](int x, int y) {
    if (std::isnan(ground.heights(x, y))) return 0.0F;
    double const gx = across(x, y);
    double const gy = down(x, y);
    double const up = 1 / std::sqrt(1 + gx * gx + gy * gy);
    Point const place{(x + 0.5) * pixel, (y + 0.5) * pixel, ground.heights(x, y)};
    double const sunshine = std::clamp(1 - shadows(x, y) / (1.5 * pixel), 0.0, 1.0) *
                            sun_past(scenery.balls, place) * colliders.sun_at(place);
    return light_on({-gx * up, -gy * up, up}, sunshine) +
           static_cast<float>(0.035 * (random_share(x, y) - 0.5));
  });
  if (!wetness.empty())
    ground.light =
        mapped(ground.light, wetness, [](float light, float wet) { return light * (1 - 0.3F * wet); });
  // Thin sand covers rock grain by grain, and slow sand slides likewise.
  ground.paints = generate(pixels, [&](int x, int y) {
    if (!plants.empty() && 0.9 * plants(x, y) > random_share(x / 2, y / 2, 3)) return Paint::plants;
    bool const bare = !depth.empty() && depth(x, y) < (0.02 + 0.2 * random_share(x, y, 1)) * cell.shorter();
    if (bare) return Paint::rock;
    if (!scenery.paints.empty()) return scenery.paints(x, y);
    return !sliding.empty() && sliding(x, y) > random_share(x, y, 2) ? Paint::sliding : Paint::sand;
  });
  return ground;
}

}  // namespace slipface
