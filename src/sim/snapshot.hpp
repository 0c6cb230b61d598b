#pragma once

#include "sim/layer.hpp"

namespace slipface {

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

  /// Of sand that has no simulation, such as the result of `settle`. It has the `height` and `sand` layers.
  [[nodiscard]] static Snapshot of_still(Scene const& scene, Field<Quanta> quanta);

  [[nodiscard]] Field<float> heights() const { return scene->decode(quanta, maps); }
  /// The heights with a row of each neighbouring band, for slopes.
  [[nodiscard]] Widened<float> surface() const { return {heights(), scene->band(), 1}; }
  /// One of the captured layers. The snapshot must outlive it.
  [[nodiscard]] Image image(Layer const& layer) const {
    return {quanta.size(), layers.at(&layer)(*this), layer.channels, layer.is_flags};
  }
};

/// `last_quanta` are those of the simulation's last snapshot, or empty. Only what has changed since is read.
[[nodiscard]] Snapshot take_snapshot(Simulation& simulation, std::vector<Layer const*> const& layers,
                                     Field<Quanta> last_quanta = {});

}  // namespace slipface
