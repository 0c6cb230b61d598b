#pragma once

#include "sim/process.hpp"

namespace slipface {

/// What the sand does to a collider, as a mean over a frame. It is in newtons and metres, in the axes of a
/// mesh file.
struct ColliderForce {
  Point force{};
  /// About the mean of its vertices.
  Point torque{};
  /// How far it is above its animated height at the frame's end.
  double lift = 0;
};

/// The process that knows them.
class ForceProcess : public Process {
 public:
  [[nodiscard]] virtual std::vector<ColliderForce> forces() = 0;
};

[[nodiscard]] bool wants_forces(Settings const& settings);
/// One for each collider, of the last frame. Empty unless the settings want them.
[[nodiscard]] std::vector<ColliderForce> forces_of(Simulation& simulation);
/// Refuses a map of undersides that is to feel a force, since it has no sides.
void check_felt_colliders(Settings const& settings, Maps const& maps);

}  // namespace slipface
