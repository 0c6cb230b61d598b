#include "pressure/process.hpp"

#include "pressure/pressure.hpp"
#include "sim/simulation.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

class FloorPressure final : public Process {
 public:
  explicit FloorPressure(Simulation& simulation) : simulation_(simulation) {}

  Field<float> const& update() {
    Scene const& scene = simulation_.scene();
    if (!pressure_)
      pressure_.emplace(simulation_.board().device(), scene.size(), scene.cell(), scene.settings());
    return pressure_->update(scene.decode(simulation_.solver().heights(), simulation_.maps()),
                             simulation_.newtons());
  }

 private:
  Simulation& simulation_;
  /// Made when the layer is first asked for.
  std::optional<Pressure> pressure_;
};

}  // namespace

Layer const& pressure_layer() {
  static Layer const layer{.name = "pressure",
                           .is_local = false,
                           .range =
                               [](Settings const& settings, Range heights) {
                                 return Range{0, tallest_column(settings, heights) *
                                                     settings[param::density] * settings[param::gravity]};
                               },
                           .capture =
                               [](Simulation& simulation, Rect) {
                                 return scaled_layer(PlaneCopy(simulation.find<FloorPressure>()->update(),
                                                               simulation.scene().cells()));
                               }};
  return layer;
}

ProcessKind const& pressure_process() {
  static ProcessKind const kind{.make = make_process<FloorPressure>, .layers = {&pressure_layer()}};
  return kind;
}

}  // namespace slipface
