#include "support/reference.hpp"

#include "reference/avalanche.hpp"
#include "reference/dunes.hpp"

namespace slipface::test {

reference::Givens givens_of(Sandbox const& box) {
  Settings const& settings = box.settings;
  return {.model = std::string(box.model().name),
          .edges = std::string(name_of(settings[param::edges])),
          .cell_x = box.cell.x,
          .cell_y = box.cell.y,
          .repose_step = box.repose_step,
          .substeps = settings[param::substeps],
          .seed = settings[param::seed],
          .transfer = settings[param::transfer],
          .flow = settings[param::gradient_rate],
          .sedimentation = settings[param::sedimentation],
          .wind_degrees = settings.find(param::wind),
          .wind_strength = settings[param::wind_strength],
          .local_wind = box.local_wind,
          .start_slope = repose_slope(settings),
          .stop_slope = stop_slope(settings),
          .gravity = settings[param::gravity],
          .quantum = box.quantum,
          .step_seconds = substep_seconds(settings),
          .drag = settings[param::drag],
          .dune_size = settings[param::dune_size],
          .sand_supply = settings[param::sand_supply],
          .heights = as_grid(box.heights),
          .bedrock = as_grid(box[plane::bedrock]),
          .force = as_grid(box[plane::force]),
          .source = as_grid(box[plane::source]),
          .mobility = as_grid(box[plane::mobility]),
          .repose_steps = as_grid(box[plane::repose]),
          .vegetation = as_grid(box[plane::vegetation]),
          .shelter = as_grid(box[plane::shelter]),
          .strength = as_grid(box[plane::strength])};
}

Outcome reference_outcome(Sandbox const& box, int frames) {
  reference::Ground ground(givens_of(box));
  int const steps = frames * ground.givens.substeps;
  Outcome outcome;
  if (ground.givens.model == "avalanche") {
    reference::Avalanche avalanche(ground);
    for (int step = 0; step < steps; ++step) avalanche.step(step);
    outcome.unstable = as_field<std::uint8_t>(avalanche.unstable_cells());
    if (box.extras.contains(&plane::drift_x)) {
      outcome.drift_x = as_field<float>(avalanche.drift[0]);
      outcome.drift_y = as_field<float>(avalanche.drift[1]);
      outcome.peak_depth = as_field<Quanta>(avalanche.peak_depth);
      outcome.peak_speed = as_field<float>(avalanche.peak_speed);
    }
  } else if (ground.givens.model == "dunes") {
    reference::Dunes dunes(ground);
    for (int step = 0; step < steps; ++step) {
      if (step % ground.givens.substeps == 0) dunes.feel_ground();
      dunes.step(step);
    }
    outcome.unstable = as_field<std::uint8_t>(reference::unstable_cells(ground));
    outcome.load = as_field<Quanta>(dunes.load);
  } else {
    for (int step = 0; step < steps; ++step) reference::substep(ground, step);
    outcome.unstable = as_field<std::uint8_t>(reference::unstable_cells(ground));
  }
  outcome.heights = as_field<Quanta>(ground.heights);
  if (box.extras.contains(&plane::flow)) outcome.flow = as_field<float>(ground.outflow);
  outcome.added = ground.added;
  outcome.removed = ground.removed;
  return outcome;
}

}  // namespace slipface::test
