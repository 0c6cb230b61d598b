#include "sim/snapshot.hpp"

#include "sim/simulation.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {

Snapshot Snapshot::of_still(Scene const& scene, Field<Quanta> quanta) {
  return {.scene = &scene,
          .maps = scene.first(),
          .quanta = std::move(quanta),
          .layers = {{&height_layer(), height_rows}, {&sand_layer(), sand_depths({})}}};
}

CapturedLayer over_buried_objects(CapturedLayer ground, std::function<float(CarriedCell const&)> value_of) {
  return [ground = std::move(ground), value_of = std::move(value_of)](Snapshot const& snapshot) -> RowFiller {
    return [&, fill = ground(snapshot)](int y, float* row) {
      fill(y, row);
      for (CarriedCell const& cell : snapshot.carried_in_row(y)) {
        if (cell.is_buried) row[cell.x] = value_of(cell);
      }
    };
  };
}

Snapshot take_snapshot(Simulation& simulation, std::vector<Layer const*> const& layers,
                       Field<Quanta> last_quanta) {
  Snapshot taken{.scene = &simulation.scene(), .maps = simulation.maps(), .quanta = std::move(last_quanta)};
  simulation.solver().refresh(taken.quanta);
  for (Layer const* layer : layers) {
    if (!taken.layers.contains(layer)) taken.layers[layer] = layer->capture(simulation);
  }
  for (auto const& process : simulation.processes()) process->add_to(taken);
  return taken;
}

}  // namespace slipface
