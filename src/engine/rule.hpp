#pragma once

#include <string>
#include <vector>

#include "engine/plane.hpp"

namespace slipface {

/// A kernel function that decides, for each cell at once, from the planes as the pass before left them.
struct Pass {
  std::string_view function;
  /// How many cells away it reads.
  int reach = 1;
  /// The evolving and passing planes that it reads at other cells than its own, if not all. It may list some
  /// that are not in use.
  std::vector<Plane const*> around;
  /// The planes for which it gives each cell a new value. It may list some that are not in use.
  std::vector<Plane const*> writes;
  /// An evolving plane of which cells hand amounts to their 4 or 8 neighbours, if there is one.
  Plane const* moves = nullptr;
  int directions = 0;
  /// How many words those amounts pack into.
  int tag_words = 0;
  /// It depends on the parity of the step.
  bool alternates = false;
  /// It calls `carry_riders`, and so reads and writes every plane that rides on the sand.
  bool carries_riders = false;

  /// How far its effects travel.
  [[nodiscard]] int full_reach() const { return reach + (moves != nullptr ? 1 : 0); }
};

/// All that the engine knows of a model, for one scene.
struct Rule {
  /// The planes in use. The first is the evolving one that the ledger accounts for.
  std::vector<Plane const*> planes;
  /// Those that the source names, and that this scene does without.
  std::vector<Plane const*> unused_planes;
  /// One step. Some pass must change each evolving plane.
  std::vector<Pass> passes;
  /// Lines for the preprocessor, and the declaration of Constants.
  std::string preamble;
  /// The functions that kernels/schedules/passes.cl asks for.
  std::string source;
  /// It has so many values in flight that two vectors at a time would spill out of 16 registers.
  bool crowds_registers = false;
  /// Its board has memory only for the patches in which sand may move.
  bool in_patches = false;

  /// The evolving planes and then the passing ones. Kernels number them in this order.
  [[nodiscard]] std::vector<Plane const*> stepped() const;
  [[nodiscard]] std::vector<Plane const*> with_role(Role role) const;
  [[nodiscard]] bool uses(Plane const& plane) const;

  [[nodiscard]] int step_reach() const;
  /// How far beyond the board a pass must decide, for the rest of its step to be right on the board.
  [[nodiscard]] int margin_of(std::size_t pass) const;
  /// The most steps that fit the halo.
  [[nodiscard]] int most_steps() const;
  [[nodiscard]] int tag_words() const;
  /// The planes that a pass may read: the evolving ones, and those that an earlier pass writes.
  [[nodiscard]] std::vector<Plane const*> seen_by(std::size_t pass) const;
  /// Those of them that it reads at other cells than its own.
  [[nodiscard]] std::vector<Plane const*> read_around(std::size_t pass) const;
  /// How many planes the passes change, each counted as often as it is changed.
  [[nodiscard]] int changes_a_step() const;
  [[nodiscard]] int most_reach() const;

  /// The whole program for `lanes` cells at a time, which ends in a schedule's files with their own
  /// `defines`.
  [[nodiscard]] std::string program(int lanes, std::string const& defines,
                                    std::initializer_list<std::string_view> schedule_files) const;
};

/// A line for the preprocessor.
[[nodiscard]] std::string define(std::string_view name, int value);

}  // namespace slipface
