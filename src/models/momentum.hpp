#pragma once

// What a model with momentum has to show, read off its solver. Each is 0 where nothing moves.

#include "models/solver.hpp"

namespace slipface {

/// A value toward the right, and one down the picture.
struct FieldPair {
  Field<float> right, down;

  [[nodiscard]] bool empty() const { return right.empty(); }
};

/// Of the rolling layer over each cell, in world units a second.
[[nodiscard]] FieldPair velocities_of(Solver const& solver);
/// Its depth in world units. `heights` and `unstable` are the solver's.
[[nodiscard]] Field<float> rolling_depths_of(Solver const& solver, Field<Quanta> const& heights,
                                             Field<std::uint8_t> const& unstable);

}  // namespace slipface
