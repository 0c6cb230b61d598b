#pragma once

#include <vector>

#include "preview/solids.hpp"

namespace slipface {

/// Toward the sun, 27 degrees up: lower than sand's repose, so a slip face that is turned away lies in
/// shadow.
inline constexpr std::array toward_sun{-0.8348, 0.3114, 0.454};

/// The shadows that balls and colliders cast on the ground. For colliders it is a shadow map: the height of
/// the highest facet on each ray of the sun.
class ObjectShade {
 public:
  /// `ground` has the height of each pixel, and `pixel` is their size in world units.
  ObjectShade(std::vector<Sphere> balls, std::vector<Facet> colliders, Field<float> const& ground,
              double pixel);

  /// False if no shadow can fall on those pixels of the ground.
  [[nodiscard]] bool may_shade(Rect area) const;
  /// The share of the sun that reaches a pixel.
  [[nodiscard]] double sun_at(int x, int y) const;

 private:
  /// The column and row of the ray through a point, and the point's height.
  [[nodiscard]] Point along_ray(Point const& point) const;
  [[nodiscard]] double sun_past_colliders(Point const& point) const;

  std::vector<Sphere> balls_;
  Field<float> const& ground_;
  double pixel_;
  /// Rays are named by where they cross the ground's mean height, and are followed so many pixels beyond the
  /// map.
  double level_ = 0;
  int margin_;
  /// The rays that each ball may block, and that the colliders may.
  std::vector<Rect> ball_rays_;
  Rect collider_rays_;
  Field<float> tops_;
  /// 1 for each block of `tops_` that a facet reaches into.
  Field<std::uint8_t> blocks_;
};

}  // namespace slipface
