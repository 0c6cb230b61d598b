#pragma once

#include "engine/plane_copy.hpp"
#include "io/raster/image.hpp"
#include "scene/scene.hpp"

namespace slipface {

class Simulation;
struct Snapshot;

/// Holds what a layer has taken off the device. It may be called later and on another thread, and must
/// outlive what it returns.
using CapturedLayer = std::function<AreaFiller(Snapshot const& snapshot)>;

/// Something that can be written for each cell on each frame. Its option value, files and C name follow from
/// this.
struct Layer {
  std::string_view name;
  /// 1 or 3.
  int channels = 1;
  /// Every value is 0 or 1.
  bool is_flags = false;
  /// It is 0 wherever the board has never changed, and need not be worked out there.
  bool is_zero_until_moved = false;
  /// A cell's value follows from the inputs, and from the board within two cells of it.
  bool is_local = true;
  /// An option that it cannot do without.
  std::string_view needs;
  /// Planes that exist only if the layer is asked for from the start.
  std::vector<Plane const*> planes;
  /// What 0 and 65535 stand for in a 16-bit file, given that for the heights. Null for 0 to 1.
  Range (*range)(Settings const& settings, Range heights) = nullptr;
  /// Takes what it needs for the cells of a window.
  CapturedLayer (*capture)(Simulation& simulation, Rect window) = nullptr;
};

/// A `range` from 0 to the span of the heights.
[[nodiscard]] inline Range up_to_relief(Settings const& /*settings*/, Range heights) {
  return {0, heights.high - heights.low};
}

/// A `range` up to the speed of the front of a column that is let go, either way.
[[nodiscard]] inline Range velocity_range(Settings const& settings, Range heights) {
  double const fastest = 2 * std::sqrt(settings[param::gravity] * (heights.high - heights.low));
  return {-fastest, fastest};
}

/// The values of a plane times `scale`.
template <typename T>
[[nodiscard]] CapturedLayer scaled_layer(PlaneCopy<T> plane, double scale = 1) {
  return [plane = std::move(plane), scale](Snapshot const&) -> AreaFiller {
    return [&plane, scale](Rect area, float* values) {
      std::ranges::transform(plane.in(area), values,
                             [scale](T value) { return static_cast<float>(value * scale); });
    };
  };
}

[[nodiscard]] inline CapturedLayer zero_layer() {
  return [](Snapshot const&) -> AreaFiller {
    return [](Rect area, float* values) { std::fill_n(values, area.size().cells(), 0.0F); };
  };
}

/// The layers that every model has, then the model's own and those of its processes.
[[nodiscard]] std::vector<Layer const*> layers_of(Model const& model);
/// Those of all models, each once.
[[nodiscard]] std::vector<Layer const*> all_layers();
[[nodiscard]] std::vector<std::string> layer_names();
/// Null if no model has such a layer.
[[nodiscard]] Layer const* find_layer(std::string_view name);
/// Refuses a layer that the model does not have, or whose option is missing.
void require_layer(Settings const& settings, Layer const& layer);
/// The planes that must be kept for those layers under a model.
[[nodiscard]] std::set<Plane const*> planes_for(std::vector<Layer const*> const& layers, Model const& model);

}  // namespace slipface
