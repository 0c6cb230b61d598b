#pragma once

#include <vector>

#include "grid/band.hpp"
#include "preview/palette.hpp"
#include "preview/solids.hpp"

namespace slipface {

struct Sphere {
  /// Right, down the picture and up.
  std::array<double, 3> centre;
  double radius;
};

/// What a preview shows, in world units. The fields after `heights` may be empty.
struct Scenery {
  Field<float> heights;
  CellSize cell;
  Field<float> sand_depth;
  /// From 0 for dry to 1.
  Field<float> wetness;
  std::vector<Sphere> balls;
  std::vector<Facet> colliders;
  /// From 0 for sand at rest to 1 for sand in full flow.
  Field<float> sliding;
  /// The share of the ground that they cover.
  Field<float> plants;
  /// Set if the fields are only a rank's band.
  std::optional<Band> share;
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
