#pragma once

#include <functional>

#include "base/names.hpp"
#include "preview/shading.hpp"

namespace slipface {

enum class View { oblique, top };
template <>
inline constexpr auto names_of<View> = name_list("oblique", "top");

/// How high and how low the ground reaches in the picture, in rows of pixels.
struct Silhouette {
  /// The highest, for each column of the map.
  std::vector<double> tops;
  double bottom = -HUGE_VAL;
};

/// A parallel view from the bottom edge of the map, or from straight above. It is framed once, so that it
/// holds still through a shot.
class Camera {
 public:
  /// `longer_side_pixels` is the length of the map's longer side in the picture. The ground runs from
  /// `lowest` to `highest`. Call `frame` next.
  Camera(Size map, CellSize cell, double lowest, double highest, View view, int longer_side_pixels);

  /// Of some `rows` of the map. `height_at` is also asked for the row after them.
  [[nodiscard]] Silhouette silhouette_of(Rows rows,
                                         std::function<float(int x, int y)> const& height_at) const;
  /// Fits the picture to the whole map's silhouette, and to the balls.
  void frame(Silhouette const& silhouette, std::vector<Sphere> const& balls);

  /// The size at which the ground is shaded.
  [[nodiscard]] Size ground_size() const { return ground_; }

  [[nodiscard]] Size size() const { return size_; }
  /// Where the front edge would be at the lowest height of the first frame.
  [[nodiscard]] double floor_row() const { return row_of(ground_.height, base_); }

  /// A picture, as indices into `preview_palette`, and how near to the camera each of its pixels is.
  struct Canvas {
    Field<std::uint8_t> picture;
    Field<float> nearness;
  };
  /// Draws again the part of a column of the picture that follows from some rows of the ground's column.
  /// `horizons` holds, for each pixel of the ground, the highest row of the picture that it or the ground in
  /// front of it reaches.
  void draw_ground(Ground const& ground, int x, Rows changed, Field<int>& horizons, Canvas& canvas) const;
  /// Draws all that is not ground.
  void draw_objects(Scenery const& scenery, Canvas& canvas) const;

 private:
  /// The row of the picture for a row of the ground's pixels and a height in world units.
  [[nodiscard]] double row_of(double ground_row, double height) const {
    return ground_row * sine_ - (height - base_) * lift_ - top_;
  }
  /// Greater for what is nearer to the camera.
  [[nodiscard]] double nearness_of(double ground_row, double height) const {
    return ground_row * cosine_ + (height - base_) / pixel_ * sine_;
  }
  void draw_grain(Sphere const& grain, int number, Paint paint, Field<std::uint8_t>& picture,
                  Field<float>& nearness) const;
  void draw_facet(Facet facet, Paint paint, Field<std::uint8_t>& picture, Field<float>& nearness) const;
  void draw_ball(Sphere const& ball, Field<std::uint8_t>& picture, Field<float>& nearness) const;

  Size map_;
  CellSize cell_;
  View view_;
  int longer_side_pixels_;
  Size ground_;
  Size size_;
  /// In world units.
  double pixel_;
  /// Of the angle at which it looks down.
  double sine_;
  double cosine_;
  /// Pixels up the picture for a unit of height above `base_`.
  double lift_ = 0;
  double base_ = 0;
  double top_ = 0;
};

/// Draws the frames of a shot. It keeps the ground of the last, and draws again only what has changed.
class Renderer {
 public:
  /// The camera must have been framed.
  explicit Renderer(Camera const& camera);

  /// Indices into `preview_palette`.
  [[nodiscard]] Field<std::uint8_t> render(Scenery const& scenery);

 private:
  Camera camera_;
  GroundShader shader_;
  Field<int> horizons_;
  Camera::Canvas ground_alone_;
};

}  // namespace slipface
