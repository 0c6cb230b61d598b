#pragma once

#include <vector>

#include "preview/palette.hpp"
#include "preview/solids.hpp"

namespace slipface {

struct Sphere {
  /// Right, down the picture and up.
  std::array<double, 3> centre;
  double radius;
};

/// What a preview shows, in world units. The fields after `heights` may be empty; the others have a value for
/// each pixel of the ground.
struct Scenery {
  Size map;
  CellSize cell;
  /// Of the map's size, but no more than the ground's pixels either way.
  Field<float> heights;
  Field<float> sand_depth;
  /// From 0 for dry to 1.
  Field<float> wetness;
  std::vector<Sphere> balls;
  std::vector<Facet> colliders;
  /// From 0 for sand at rest to 1 for sand in full flow.
  Field<float> sliding;
  /// The share of the ground that they cover.
  Field<float> plants;
  /// The sand on objects, and in the air.
  std::vector<Facet> carried;
  std::vector<Sphere> flying;
  /// Of coloured sand: for each pixel of the ground, and for each of those two. Empty for plain sand.
  Field<Paint> paints;
  std::vector<Paint> carried_paints, flying_paints;
};

/// The ground seen from above, a value for each pixel.
struct Ground {
  /// NaN where there is no data.
  Field<float> heights;
  Field<float> light;
  Field<Paint> paints;
};

/// Lights the scenery with a low sun from the left, which casts shadows, and with the sky.
[[nodiscard]] Ground shade(Scenery const& scenery, Size pixels);

/// The light on a surface that faces `normal`, of length 1, and gets that share of the sun.
[[nodiscard]] float light_on(std::array<double, 3> const& normal, double sunshine);

}  // namespace slipface
