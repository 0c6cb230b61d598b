#pragma once

#include <array>

#include "grid/height_codec.hpp"
#include "models/parameters.hpp"

namespace slipface {

/// A scene's constants as the kernels take them. Mirrors Scene in kernels/common/site.cl.
struct KernelScene {
  std::int32_t width = 0;
  std::int32_t height = 0;
  std::int32_t stride = 0;
  float repose = 0;
  float rate = 0;
  float sedimentation = 0;
  float pressed_mobility = 1;
  std::array<float, 3> distance{};
  std::array<float, 2> nearness{};
  std::array<std::int32_t, 2> tilt{};
  std::array<std::int32_t, 8> wind_weights{};
  std::int32_t zero = 0;
};

/// Everything but the size. `repose_step` is the smallest on the map, over the shorter side of a cell.
[[nodiscard]] KernelScene kernel_scene(Physics const& physics, Quanta repose_step);

/// The repose step T in the form that the model's rule wants: 1 / 16T² for `sand`, else T.
[[nodiscard]] float repose_value(Model model, Quanta repose_step);

}  // namespace slipface
