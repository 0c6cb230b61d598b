#pragma once

#include <memory>
#include <span>

#include "engine/domain.hpp"
#include "engine/rule.hpp"
#include "kernels/rules/constants.h"
#include "parameters/settings.hpp"
#include "solver/planes.hpp"

namespace slipface {

struct ClockKind;
struct Layer;
struct Maps;
struct ProcessKind;
struct Sandbox;
struct TrialControls;
class Solver;

/// A trial scene, and the checksum of its outcome under the plain C++ rules in tests/reference. When a rule
/// changes, the test "stored checksums are those of the reference" prints the new value.
struct StoredTrial {
  Edges edges;
  std::uint64_t checksum;
};

/// A small scene with a moving collider and a ball; see checks/self_check.hpp. When a contact kernel changes,
/// tests/kernels_test.cpp prints the new checksum.
struct ContactTrial {
  std::vector<std::pair<std::string_view, std::string_view>> settings;
  /// How many cells the collider moves in the trial's one frame.
  double travel = 6;
  std::uint64_t checksum = 0;
};

/// How a device is tested on a model; see solver/trial.hpp.
struct Trials {
  StoredTrial bare;
  StoredTrial with_every_control;
  /// Adds the settings and planes that only this model takes.
  void (*complete)(Sandbox& sandbox, TrialControls const& controls) = nullptr;
  /// Returns what must be done before each frame of a trial, which runs without processes.
  std::function<void()> (*frame_opener)(Solver& solver, Sandbox const& sandbox) = nullptr;
  /// Unset for a model whose contact is that of `sand`.
  std::optional<ContactTrial> contact;
};

/// A way for sand to move. Its programs, halos, sleep, self-check and benchmark are derived from this. The
/// parameters that it uses name it in their declarations.
struct Model {
  std::string_view name;
  /// Under kernels/rules.
  std::vector<std::string_view> files;
  /// The planes that it always has, besides the heights.
  std::vector<Plane const*> planes;
  std::vector<Pass> passes;
  /// For a model whose usual passes carry no riders: the planes that it adds and the passes that it takes
  /// instead, in a scene that has some.
  std::vector<Plane const*> planes_with_riders;
  std::vector<Pass> passes_with_riders;
  /// See Rule.
  bool crowds_registers = false;
  /// A cell gives one fixed amount or nothing, unless a control says otherwise.
  bool topples = false;
  /// The repose step T, in quanta, in the form that its rule wants.
  float (*repose_value)(double step) = [](double step) { return static_cast<float>(step); };
  /// Fills in the constants that are its own.
  void (*add_constants)(Constants& constants, Sandbox const& sandbox) = nullptr;
  /// Lines for the preprocessor that only its rule needs.
  std::string (*definitions)(Sandbox const& sandbox) = nullptr;
  /// Sets the defaults that depend on the first frame's maps.
  void (*choose_defaults)(Settings& settings, Maps const& first, CellSize cell) = nullptr;

  /// Rises when its rule is corrected. A state that an earlier revision saved still resumes, with a note.
  int revision = 1;

  /// How its frames are cut into steps.
  ClockKind const* clock = nullptr;
  /// What may act between its steps, in the order in which they do.
  std::vector<ProcessKind const*> processes;
  /// The layers that it has besides those of its processes and of every model.
  std::vector<Layer const*> layers;
  Trials trials;

  /// Whether its sand keeps moving. Only then does contact throw it, and feel forces from it.
  [[nodiscard]] bool has_momentum() const { return std::ranges::count(planes, &plane::bed) > 0; }
  /// Whether sand passes between cells that share only a corner.
  [[nodiscard]] bool crosses_corners() const {
    return std::ranges::any_of(passes, [](Pass const& pass) { return pass.directions == 8; });
  }
};

/// Defined in models/models.cpp.
[[nodiscard]] std::span<Model const* const> all_models();

/// `sand` is at rest when no slope is steeper than this times the slope of repose.
inline constexpr double rest_slope_ratio = 1.01;

}  // namespace slipface
