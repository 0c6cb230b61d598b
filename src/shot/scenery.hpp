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
/// The whole map, on every rank, for ground of so many pixels. The snapshot may lack the layers that a still
/// cannot have.
[[nodiscard]] Scenery scenery_of(Snapshot const& snapshot, Size pixels, std::span<Rgb const> swatches = {});
/// The colours that a preview shows coloured sand in. Empty for plain sand.
[[nodiscard]] std::vector<Rgb> swatches_for(Scene const& scene);

}  // namespace slipface
