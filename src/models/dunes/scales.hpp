#pragma once

// The scales of `dunes`. Its rule is stated in tenths of the dune size, so that cells of any size give the
// same dunes.

#include "solver/parameters.hpp"

namespace slipface {

/// The limits of --dune-size, in cells.
inline constexpr int least_dune_cells = 10;
inline constexpr int most_dune_cells = 1000;

/// --dune-size, or its default. Throws if it is out of range for such cells.
[[nodiscard]] double dune_size(Settings const& settings, CellSize cell);

/// How many cells make the rule's unit of length, which is a tenth of the dune size.
[[nodiscard]] double cells_a_unit(Settings const& settings, CellSize cell);

/// The sand that a step moves over flat ground, in square cells. With more, `sand` could not keep a tall slip
/// face at repose.
inline constexpr double flat_flux = 0.075;

/// How the wind's work is cut into steps.
struct WindScales {
  /// The square metres that a step moves over flat sand.
  double step_amount;
  /// The speed-up is worked out anew after so many steps, and the wind may turn after a whole number of
  /// those.
  int steps_a_look;
  int steps_a_spell;
};

[[nodiscard]] WindScales wind_scales(Settings const& settings, CellSize cell);

}  // namespace slipface
