#pragma once

#include <vector>

#include "preview/palette.hpp"
#include "preview/solids.hpp"

namespace slipface {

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
  /// Since the last frame: the areas in which `heights` has changed, and the pixels in which another field
  /// has. For the first frame they do not matter.
  std::vector<Rect> changed_heights, changed_pixels;
};

/// The ground seen from above, a value for each pixel.
struct Ground {
  /// NaN where there is no data.
  Field<float> heights;
  Field<float> light;
  Field<Paint> paints;
};

/// Lights the ground with a low sun from the left, which casts shadows, and with the sky. From frame to frame
/// it works only on the pixels that a change can reach, and gives those that a new shader would.
class GroundShader {
 public:
  explicit GroundShader(Size pixels);

  /// Returns, for each column of pixels, the rows in which the ground may have changed.
  [[nodiscard]] std::vector<Rows> update(Scenery const& scenery);
  [[nodiscard]] Ground const& ground() const { return ground_; }

 private:
  void update_shape(Scenery const& scenery, Rect changed);
  void update_ground_shadows();
  void update_object_shadows(Scenery const& scenery);
  void light_pixel(Scenery const& scenery, int x, int y);
  void mark(Rect area);

  Ground ground_;
  /// The rise of the ground toward the right and down the picture.
  Field<float> across_, down_;
  /// The height of the lowest ray of sun that passes over each pixel, and how far the pixel lies under the
  /// ray that reaches it.
  Field<float> rays_, shadow_depths_;
  /// The share of the sun that gets past the balls and the colliders. It is 1 outside the squares that are
  /// flagged.
  Field<double> sun_past_objects_;
  Field<std::uint8_t> shaded_squares_;
  /// 1 for each pixel that must be lit anew, and for each column the rows that hold them.
  Field<std::uint8_t> stale_;
  std::vector<Rows> stale_rows_;
  /// In world units. It is 0 before the first frame.
  double pixel_ = 0;
};

/// The light on a surface that faces `normal`, of length 1, and gets that share of the sun.
[[nodiscard]] float light_on(std::array<double, 3> const& normal, double sunshine);

}  // namespace slipface
