#include "contact/displace/displacer.hpp"
#include "tools/bench/timing.hpp"

namespace slipface {

std::vector<BenchRatio> spray_case(Device& device, Tuning tuning, int side, double least_seconds) {
  Simulation simulation(device, plain_scene(steep_ramp(side), {{"model", "avalanche"}}), tuning);
  std::uint32_t step = 0;
  constexpr int steps = 8;
  Cost const dense = cost_each(device, least_seconds, [&] {
    simulation.solver().advance({std::exchange(step, step + steps), 0, steps});
  });

  contact::Units const units(simulation);
  contact::Workspace workspace(simulation, units, 1);
  contact::Parcels parcels(workspace, units, simulation.scene().settings());
  contact::Bodies const bodies(simulation, workspace, units);
  contact::Packing const packing(simulation.board(), simulation.scene());
  contact::Displacer displacer(workspace, bodies, parcels, packing, units);
  int const count = workspace.press.most_parcels;
  std::vector<contact::Parcel> cloud;
  for (int i = 0; i < count; ++i) {
    auto const luck = [i](int what, double size) { return static_cast<float>(size * random_share(i, what)); };
    // So high that none lands.
    cloud.push_back({.place = {luck(0, side), luck(1, side), 1e6},
                     .velocity = {luck(2, 2) - 1, luck(3, 2) - 1, luck(4, 5)},
                     .drag = 0.001F,
                     .amount = 1});
  }
  contact::Status const status{.parcels = count, .live_parcels = count};
  device.write(workspace.status, &status, sizeof status);
  device.write(parcels.buffer(), cloud.data(), cloud.size() * sizeof cloud[0]);
  workspace.press.dt = 0.05F;
  Cost const flying = cost_each(device, least_seconds, [&] {
    for (int i = 0; i < steps; ++i) displacer.press({});
  });
  return {{"spray", fmt::format("a step of {} parcels in flight", count), flying / steps,
           fmt::format("a dense step of avalanche on {}x{}", side, side), dense.seconds / steps}};
}

}  // namespace slipface
