#pragma once

#include "contact/pose.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// The grid that bodies are drawn on.
struct Stage {
  Size size;
  CellSize cell;
  HeightCodec codec;
  /// What lies over the border is drawn too, for it presses the far side.
  bool wraps = false;
  /// How long a frame lasts. Unset if poses need no velocities.
  std::optional<double> frame_seconds;

  [[nodiscard]] static Stage of(Scene const& scene) {
    return {scene.size(), scene.cell(), scene.codec(), scene.settings()[param::edges] == Edges::wrap};
  }
  /// The size of a map that wraps; empty for one that does not.
  [[nodiscard]] Size period() const { return wraps ? size : Size{}; }
};

}  // namespace slipface
