#include "support/reference.hpp"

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
          .heights = as_grid(box.heights),
          .bedrock = as_grid(box[plane::bedrock]),
          .force = as_grid(box[plane::force]),
          .source = as_grid(box[plane::source]),
          .mobility = as_grid(box[plane::mobility]),
          .repose_steps = as_grid(box[plane::repose])};
}

Outcome reference_outcome(Sandbox const& box, int frames) {
  reference::Ground ground(givens_of(box));
  for (int step = 0; step < frames * ground.givens.substeps; ++step) reference::substep(ground, step);
  return {as_field<Quanta>(ground.heights), as_field<std::uint8_t>(reference::unstable_cells(ground)),
          box.extras.contains(&plane::flow) ? as_field<float>(ground.outflow) : Field<float>(), ground.added,
          ground.removed};
}

}  // namespace slipface::test
