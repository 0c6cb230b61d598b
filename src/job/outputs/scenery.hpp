// What a preview is given of a shot.
#pragma once

#include "preview/camera.hpp"
#include "sim/snapshot.hpp"

namespace slipface {

/// A camera that is framed on the ground, of which this rank holds a band, and on the balls.
[[nodiscard]] Camera camera_for(Field<float> const& heights, Band const& band, CellSize cell,
                                std::vector<Ball> const& balls, View view, int longer_side_pixels);

/// The layers that a preview shows, of those that the scene has.
[[nodiscard]] std::vector<Layer const*> layers_for_preview(Scene const& scene);
/// The colours that a preview shows coloured sand in. Empty for plain sand.
[[nodiscard]] std::vector<Rgb> swatches_for(Scene const& scene);

/// Keeps a shot's scenery up to date, reading only the cells that have changed.
class SceneryKeeper {
 public:
  /// For ground of so many pixels. `swatches` are those of `swatches_for`.
  SceneryKeeper(Size pixels, std::vector<Rgb> swatches) : pixels_(pixels), swatches_(std::move(swatches)) {}

  /// The whole map, on every rank. The snapshot may lack the layers that a still cannot have. `changed` is
  /// where it may differ from the last one, or null for anywhere.
  [[nodiscard]] Scenery const& update(Snapshot const& snapshot, PatchSet const* changed);

 private:
  using Source = std::function<Field<float>(Rect area)>;

  /// Brings a field of that size up to date in `areas_`. Returns the areas of the field that have changed.
  [[nodiscard]] std::vector<Rect> refresh(Field<float>& field, Size size, Band const& band,
                                          Source const& source) const;
  void refresh_paints(Snapshot const& snapshot);

  Size pixels_;
  std::vector<Rgb> swatches_;
  Scenery scenery_;
  /// Red, green and blue, for each pixel of the ground.
  std::array<Field<float>, 3> colors_;
  /// The cells that are read for the present frame.
  std::vector<Rect> areas_;
};

}  // namespace slipface
