#pragma once

#include "base/reporter.hpp"
#include "models/solver.hpp"

namespace slipface {

/// Which controls a trial scene uses.
struct TrialControls {
  bool bedrock = false;
  bool mobility = false;
  bool repose_map = false;
  bool force = false;
  bool sources = false;
  bool wind = false;
  bool oblong_cells = false;
  bool sedimentation = false;
  bool flow = false;

  [[nodiscard]] static TrialControls all() { return {true, true, true, true, true, true, true, true, true}; }
};

/// Rough ground with plateaus, ties and holes of no data, made from whole numbers alone.
[[nodiscard]] Scene trial_scene(Size size, Model model, Edges edges, TrialControls controls,
                                std::uint32_t seed);

/// What a scene has come to.
struct Outcome {
  Field<Quanta> heights;
  Field<std::uint8_t> unstable;
  /// Empty unless the scene records it.
  Field<float> flow;
  std::int64_t added = 0;
  std::int64_t removed = 0;

  [[nodiscard]] std::uint64_t checksum() const;
};

[[nodiscard]] Outcome run_frames(Device& device, Scene const& scene, Tuning tuning, int frames);

/// A scene, and the checksum of its outcome under the plain C++ rules in tests/reference.
struct ReferenceTrial {
  static constexpr int frames = 2;
  Model model = Model::sand;
  Edges edges = Edges::closed;
  bool all_controls = false;
  std::uint64_t checksum = 0;

  [[nodiscard]] Scene scene() const;
  [[nodiscard]] bool passes_on(Device& device, Tuning tuning) const;
};

/// Each model bare and then with every control, in the order of Model.
[[nodiscard]] std::span<ReferenceTrial const> reference_trials();

/// The checksum of a small scene with a moving collider and a ball, and of the pressure under it.
[[nodiscard]] std::uint64_t contact_checksum(Device& device, Tuning tuning);
/// When a contact kernel changes, the test "contact gives the stored checksum" prints the new value.
inline constexpr std::uint64_t reference_contact_checksum = 8573946069076815980U;

/// Strips on a CPU, and tiles elsewhere.
[[nodiscard]] ScheduleKind usual_schedule(DeviceInfo const& device);

/// Decides `auto`: the usual schedule, but two-pass, with a warning, if that is tiles and it fails to build
/// or to pass a trial of the model.
[[nodiscard]] Tuning settled_tuning(Device& device, Model model, Tuning wanted, Reporter const& reporter);

}  // namespace slipface
