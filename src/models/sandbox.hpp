#pragma once

#include "grid/field.hpp"
#include "grid/height_codec.hpp"
#include "models/parameters.hpp"

namespace slipface {

/// Everything that decides how sand moves, in quanta. An empty field is a control that is not in use.
struct Scene {
  Physics physics;
  /// T, over the shorter side of a cell.
  Quanta repose_step = least_repose_step;
  int substeps = 20;
  /// `no_ground` where there is no data.
  Field<Quanta> heights;
  /// Its border gives the height of the ground beyond open edges, in place of the border of `heights`.
  Field<Quanta> rim;
  Field<Quanta> bedrock;
  /// 1 is free and 0 is frozen.
  Field<float> mobility;
  /// T for each cell, in place of `repose_step`.
  Field<Quanta> repose_steps;
  /// The height of sand that weighs as much as the force on the cell.
  Field<Quanta> force;
  /// What each cell gains in a frame; negative for a loss.
  Field<Quanta> sources;
  bool has_balls = false;
  bool records_flow = false;
};

/// The most that a force may weigh, and that a source may add in one substep. Sums then fit 32 bits.
inline constexpr Quanta load_limit = 1 << 26;

}  // namespace slipface
