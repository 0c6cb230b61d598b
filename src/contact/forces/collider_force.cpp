#include "contact/forces/collider_force.hpp"

#include "base/error.hpp"
#include "sim/simulation.hpp"

namespace slipface {

bool wants_forces(Settings const& settings) {
  return settings[param::collider_forces] || settings.has(param::collider_mass);
}

std::vector<ColliderForce> forces_of(Simulation& simulation) {
  auto* process = simulation.find<ForceProcess>();
  return process != nullptr ? process->forces() : std::vector<ColliderForce>();
}

void check_felt_colliders(Settings const& settings, Maps const& maps) {
  std::vector<double> const masses = settings.all(param::collider_mass);
  for (std::size_t i = 0; i < maps.colliders.size(); ++i) {
    bool const has_mass = i < masses.size() && masses[i] > 0;
    if (maps.colliders[i]->underside.empty() || !(has_mass || settings[param::collider_forces])) continue;
    throw InputError("{} is a map of undersides, and --{} needs a mesh.\nGive the object as a mesh.",
                     maps.colliders[i].name_or("a collider"),
                     has_mass ? param::collider_mass.name : param::collider_forces.name);
  }
}

}  // namespace slipface
