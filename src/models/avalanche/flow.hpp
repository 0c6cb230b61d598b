#pragma once

#include "solver/solver.hpp"

namespace slipface {

/// Toward the right, and down the picture.
struct FieldPair {
  Field<float> right, down;
};

/// How the rolling layer moved over the map at some moment.
class Flow {
 public:
  /// Takes what it needs for the cells of a window off the device.
  Flow(Solver const& solver, Rect window);

  /// At the middles of the cells of an area, in world units a second.
  [[nodiscard]] FieldPair velocities_in(Rect area) const;

 private:
  /// The share of its speed at which the sand of each cell moves over the map.
  [[nodiscard]] Field<float> progress_in(Rect area) const;

  CellSize cell_;
  double quantum_;
  float half_unit_;
  PlaneCopy<float> speed_x_, speed_y_, mobility_;
  PlaneCopy<Quanta> bed_, rock_;
};

}  // namespace slipface
