#pragma once

#include "device/device.hpp"
#include "grid/field.hpp"
#include "scene/parameters.hpp"

namespace slipface {

namespace param {

inline Parameter<double> const spread{{.name = "spread",
                                       .group = &pressure_group,
                                       .help = "the share of a load that goes to each side in one layer",
                                       .usual = "0.4",
                                       .needs = has_layer("pressure"),
                                       .effect = Effect::pressure,
                                       .recorded = always()},
                                      takes::number("EPS", 0, 0.5)};

/// A layer is as thick as a cell's side over the tangent of this.
inline Parameter<double> const spread_angle{{.name = "spread-angle",
                                             .group = &pressure_group,
                                             .help = "how widely a load spreads, in degrees",
                                             .usual = "34",
                                             .needs = has_layer("pressure"),
                                             .effect = Effect::pressure,
                                             .recorded = always()},
                                            takes::number("DEG", 1, 89)};

}  // namespace param

/// The pressure on the floor under a heightmap. Loads are whole numbers, so they sum to the weight and do
/// not depend on the device or on earlier updates.
class Pressure {
 public:
  Pressure(Device& device, Size size, CellSize cell, Settings const& settings);
  [[nodiscard]] static std::string program();

  /// In pascals. `newtons` is the force on each cell, or empty. Only the cones under the cells that have
  /// changed since the last call are computed again.
  Field<float> const& update(Field<float> const& heights, Field<float> const& newtons);
  /// How many cells of how many layers the last update went through.
  [[nodiscard]] std::uint64_t work() const { return work_; }

 private:
  [[nodiscard]] std::vector<Rect> changed_cones(Field<float> const& columns,
                                                Field<float> const& forces) const;
  void compute(Rect area, int layers);

  Device* device_;
  CellSize cell_;
  double floor_;
  double layer_height_;
  double pascals_a_unit_;
  std::array<std::int32_t, 2> spread_{};
  Field<float> columns_, forces_, pascals_;
  Buffer device_columns_, device_forces_, loads_, spread_loads_;
  Kernel spread_across_, spread_down_and_add_;
  std::uint64_t work_ = 0;
};

}  // namespace slipface
