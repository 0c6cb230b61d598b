#pragma once

#include "io/mesh/mesh_files.hpp"
#include "sim/layer.hpp"

namespace slipface {

/// The sand that an object carries on one cell.
struct CarriedCell {
  int x = 0;
  int y = 0;
  Quanta surface = 0;
  Quanta depth = 0;
  /// The part of that depth which slides, and its velocity over the object: right and down the picture, in
  /// world units a second.
  Quanta rolling = 0;
  std::array<float, 2> velocity{};
  bool is_unstable = false;
  /// The object lies under the ground there, so the heights show this sand.
  bool is_buried = false;
};

/// A frame as it comes off the device. It can be written while the simulation goes on.
struct Snapshot {
  int frame = 0;
  Scene const* scene = nullptr;
  Maps maps;
  Field<Quanta> quanta;
  /// The height from which the `sand` layer is measured, where there is no bedrock.
  double floor = 0;
  std::map<Layer const*, CapturedLayer> layers;
  std::vector<Ball> balls;
  /// Row by row.
  std::vector<CarriedCell> carried;
  std::vector<Grain> grains;

  /// Of sand that has no simulation, such as the result of `settle`. It has the `height` and `sand` layers.
  [[nodiscard]] static Snapshot of_still(Scene const& scene, Field<Quanta> quanta);

  [[nodiscard]] Field<float> heights() const { return scene->decode(quanta, maps); }
  [[nodiscard]] std::span<CarriedCell const> carried_in_row(int y) const {
    return {std::ranges::lower_bound(carried, y, {}, &CarriedCell::y),
            std::ranges::upper_bound(carried, y, {}, &CarriedCell::y)};
  }
  [[nodiscard]] float height_of(CarriedCell const& cell) const {
    float const input = (*scene->first().surface)(cell.x, cell.y);
    return std::isnan(input) ? static_cast<float>(scene->codec().to_height(cell.surface))
                             : scene->codec().decode(cell.surface, input);
  }
  /// The heights with a row of each neighbouring band, for slopes.
  [[nodiscard]] Widened<float> surface() const { return {heights(), scene->band(), 1}; }
  /// One of the captured layers. The snapshot must outlive it.
  [[nodiscard]] Image image(Layer const& layer) const {
    return {quanta.size(), layers.at(&layer)(*this), layer.channels, layer.is_flags};
  }
};

/// A layer of the ground, with `value_of` the sand on top wherever an object is buried.
[[nodiscard]] CapturedLayer over_buried_objects(CapturedLayer ground,
                                                std::function<float(CarriedCell const&)> value_of);

/// `last_quanta` are those of the simulation's last snapshot, or empty. Only what has changed since is read.
[[nodiscard]] Snapshot take_snapshot(Simulation& simulation, std::vector<Layer const*> const& layers,
                                     Field<Quanta> last_quanta = {});

}  // namespace slipface
