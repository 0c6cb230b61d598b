#pragma once

#include <span>

#include "engine/domain.hpp"
#include "engine/rule.hpp"
#include "kernels/rules/constants.h"

namespace slipface {

struct Sandbox;

/// A trial scene, and the checksum of its outcome under the plain C++ rules in tests/reference. When a rule
/// changes, the test "stored checksums are those of the reference" prints the new value.
struct StoredTrial {
  Edges edges;
  std::uint64_t checksum;
};

/// A way for sand to move. Its programs, halos, sleep, self-check and benchmark are derived from this. The
/// parameters that it uses name it in their declarations.
struct Model {
  std::string_view name;
  /// Under kernels/rules.
  std::vector<std::string_view> files;
  /// Those that it has besides the ones in models/planes.hpp.
  std::vector<Plane const*> planes;
  std::vector<Pass> passes;
  /// See Rule.
  bool crowds_registers = false;
  /// A cell gives one fixed amount or nothing, unless a control says otherwise.
  bool topples = false;
  /// The repose step T, in quanta, in the form that its rule wants.
  float (*repose_value)(double step) = [](double step) { return static_cast<float>(step); };
  /// Fills in the constants that are its own.
  void (*add_constants)(Constants& constants, Sandbox const& sandbox) = nullptr;
  /// For a model with momentum: the longest stable step, in seconds, at that greatest `unrest`.
  double (*longest_step)(Sandbox const& sandbox, std::int32_t unrest) = nullptr;
  StoredTrial bare_trial;
  StoredTrial trial_with_every_control;

  /// Whether sand passes between cells that share only a corner.
  [[nodiscard]] bool crosses_corners() const;
  /// Whether a frame's steps follow from its length. Otherwise it has --substeps of them.
  [[nodiscard]] bool has_clock() const { return has_momentum() || is_blown(); }
  /// Whether wind carries its sand.
  [[nodiscard]] bool is_blown() const;
  /// Whether its sand has speeds of its own.
  [[nodiscard]] bool has_momentum() const;
};

[[nodiscard]] Model const& sand_model();
[[nodiscard]] Model const& sandpile4_model();
[[nodiscard]] Model const& sandpile8_model();
[[nodiscard]] Model const& gradient_model();
[[nodiscard]] Model const& avalanche_model();
[[nodiscard]] Model const& dunes_model();

[[nodiscard]] std::span<Model const* const> all_models();

/// `sand` is at rest when no slope is steeper than this times the slope of repose.
inline constexpr double rest_slope_ratio = 1.01;

}  // namespace slipface
