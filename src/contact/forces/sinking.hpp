#pragma once

#include "kernels/contact/forces/forces.h"

#include <array>

namespace slipface::contact {

/// A body that rises and sinks by its weight. All is in newtons, metres and seconds, and upward. A checkpoint
/// holds its bytes.
struct Sinking {
  /// Above its animated height.
  double lift = 0;
  double speed = 0;

  // These are as the last press left it.
  /// What the sand would bear it with at each of some speeds, which are in rising order.
  std::array<double, trial_speeds> trials{}, support{};
  /// Of the sand that it carries.
  double weight = 0;
  /// How much more the sand would bear for each metre that it sinks.
  double stiffness = 0;
  /// The mean speed of the faces that touch the sand, apart from its own.
  double rubbing = 0;

  /// Sets `trials` around its speed and around rest. `gain` is what a step's fall adds, and `least` the
  /// slowest motion.
  void choose_trials(double gain, double least);
  /// Sets the speed at the end of a step. The sand that it carries adds to its mass.
  void accelerate(double mass, double gravity, double seconds, double least);
};

}  // namespace slipface::contact
