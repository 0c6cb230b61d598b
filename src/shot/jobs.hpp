#pragma once

#include "shot/job.hpp"

namespace slipface {

/// Simulates a shot and writes its frames.
[[nodiscard]] JobResult run_shot(Job const& job, Reporter const& reporter);

/// Writes the state at rest, or throws an UnsettledError.
[[nodiscard]] JobResult run_settle(Job const& job, Reporter const& reporter);

struct PressureResult {
  Size size;
  std::string device;
  double peak_pascals = 0;
  /// The pressure summed over the floor.
  double weight_newtons = 0;
};

[[nodiscard]] PressureResult run_pressure(Job const& job, Reporter const& reporter);

/// For a scene that is at rest from the start: warns of it, with a height scale at which sand would move.
void warn_of_stillness(Inputs const& inputs, SceneEncoder const& encoder, Reporter const& reporter);

}  // namespace slipface
