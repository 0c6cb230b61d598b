#include "sim/process.hpp"

namespace slipface {

std::vector<ProcessKind const*> processes_for(Settings const& settings) {
  std::vector<ProcessKind const*> kinds = settings[param::model]->processes;
  std::erase_if(
      kinds, [&](ProcessKind const* kind) { return kind->applies != nullptr && !kind->applies(settings); });
  return kinds;
}

void vet(Scene const& scene, Reporter const& reporter) {
  for (ProcessKind const* kind : processes_for(scene.settings())) {
    if (kind->vet != nullptr) kind->vet(scene, reporter);
  }
}

bool is_driven(Settings const& settings, Maps const& maps) {
  return maps.surface_is_animated || maps[control::emit] || maps[control::force] ||
         std::ranges::any_of(processes_for(settings), &ProcessKind::drives_sand);
}

}  // namespace slipface
