#pragma once

// Hands the product's scenes to the reference, and its results back.

#include "reference/ground.hpp"
#include "solver/trial.hpp"

namespace slipface::test {

template <typename T>
[[nodiscard]] reference::Grid<T> as_grid(Field<T> const& field) {
  return {field.width(), field.height(), {field.begin(), field.end()}};
}

template <typename T, typename From = T>
[[nodiscard]] Field<T> as_field(reference::Grid<From> const& grid) {
  return generate({grid.width, grid.height}, [&](int x, int y) { return static_cast<T>(grid[{x, y}]); });
}

[[nodiscard]] reference::Givens givens_of(Sandbox const& box);
/// What `run_frames` should give.
[[nodiscard]] Outcome reference_outcome(Sandbox const& box, int frames);

}  // namespace slipface::test
