#pragma once

// What `run`, `settle` and `pressure` do. Each checks its settings first.

#include "job/inputs/inputs.hpp"
#include "job/outputs/ranges.hpp"
#include "scene/volume.hpp"

namespace slipface {

struct JobResult {
  Size size;
  std::string device;
  ScheduleKind schedule = ScheduleKind::automatic;
  std::uint32_t steps = 0;
  bool at_rest = false;
  Volume volume;
  /// What 0 and 65535 stand for in each layer of a 16-bit output.
  LayerRanges ranges;
  std::size_t clipped = 0;
  int frames_written = 0;
  /// The step of the checkpoint that it went on from, or 0.
  std::uint32_t resumed_at = 0;
  /// Under a model with a clock.
  std::optional<double> frame_seconds;
  /// It saved a checkpoint and returned early, as asked.
  bool stopped = false;
  /// Of a shot.
  Traffic traffic;
};

/// Refuses `what` on several ranks.
void require_one_rank(Team const& team, std::string_view what);

/// Simulates a shot and writes its frames.
[[nodiscard]] JobResult run_shot(Settings const& asked, Reporter const& reporter, Team const& team = {});

/// Writes the state at rest, or throws an UnsettledError.
[[nodiscard]] JobResult run_settle(Settings const& settings, Reporter const& reporter, Team const& team = {});

/// Throws that error unless the sand is at rest.
void require_rest(Settled const& settled, Scene const& scene);

struct PressureResult {
  Size size;
  std::string device;
  double peak_pascals = 0;
  /// The pressure summed over the floor.
  double weight_newtons = 0;
};

[[nodiscard]] PressureResult run_pressure(Settings const& settings, Reporter const& reporter,
                                          Team const& team = {});

/// For a scene that is at rest from the start: warns of it, with a height scale at which sand would move.
void warn_of_stillness(Inputs const& inputs, Scene const& scene, Reporter const& reporter);

}  // namespace slipface
