#pragma once

// Small, harsh scenes on which a device's bytes are tested.

#include "solver/solver.hpp"

namespace slipface {

/// Which controls a trial uses.
struct TrialControls {
  bool bedrock = false;
  bool mobility = false;
  bool repose_map = false;
  bool force = false;
  bool sources = false;
  bool wind = false;
  bool oblong_cells = false;
  /// And whatever else only some models take.
  bool sedimentation = false;
  /// And whatever else the model can record for a layer.
  bool flow = false;

  [[nodiscard]] static TrialControls all() { return {true, true, true, true, true, true, true, true, true}; }
};

/// Rough ground with plateaus, ties and holes of no data, made from whole numbers alone. `fineness` divides
/// its quantum.
[[nodiscard]] Sandbox trial_sandbox(Size size, Model const& model, Edges edges, TrialControls controls,
                                    std::uint32_t seed, int fineness = 1);

/// A random whole number under `count`, which depends only on the arguments and on the sandbox's seed.
[[nodiscard]] Quanta trial_number(Sandbox const& sandbox, int purpose, int x, int y, int count);

/// What a sandbox has come to.
struct Outcome {
  Field<Quanta> heights;
  Field<std::uint8_t> unstable;
  /// Empty unless the sandbox records it.
  Field<float> flow;
  std::int64_t added = 0;
  std::int64_t removed = 0;
  /// Likewise.
  Field<float> drift_x, drift_y;
  /// Empty unless wind carries the sand.
  Field<Quanta> load;
  /// Empty unless the sandbox keeps them.
  Field<Quanta> peak_depth;
  Field<float> peak_speed;

  [[nodiscard]] static Outcome of(Solver& solver);
  [[nodiscard]] std::uint64_t checksum() const;
};

[[nodiscard]] Outcome run_frames(Device& device, Sandbox const& sandbox, Tuning tuning, int frames);

/// One of a model's two stored trials.
struct ReferenceTrial {
  static constexpr int frames = 2;
  Model const* model = nullptr;
  bool all_controls = false;
  /// The rule is built as for a scene with colliders, which changes no result. A job that has some then runs
  /// the very program that was tested, and need not build another.
  bool as_with_colliders = false;

  [[nodiscard]] StoredTrial stored() const {
    return all_controls ? model->trials.with_every_control : model->trials.bare;
  }
  [[nodiscard]] Sandbox sandbox() const;
  [[nodiscard]] Programs programs(DeviceInfo const& device, Tuning tuning) const;
  [[nodiscard]] bool passes_on(Device& device, Tuning tuning) const;
};

/// Each model bare and then with every control.
[[nodiscard]] std::vector<ReferenceTrial> reference_trials();

}  // namespace slipface
