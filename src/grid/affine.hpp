// Turns and placements in right-handed axes. Only operations that round alike on every system are used.
#pragma once

#include "grid/mesh.hpp"

namespace slipface {

/// A rotation, of length 1.
struct Quaternion {
  double w = 1;
  Point axle{};

  /// About the X, Y or Z axis: 0, 1 or 2.
  [[nodiscard]] static Quaternion about(int axis, double angle_degrees);
  /// Scaled to length 1. All zeros give no rotation.
  [[nodiscard]] Quaternion normalised() const;
  [[nodiscard]] Quaternion inverse() const { return {w, {-axle[0], -axle[1], -axle[2]}}; }
  /// `first` is applied first.
  [[nodiscard]] Quaternion operator*(Quaternion const& first) const;
  [[nodiscard]] Point operator()(Point const& point) const;
};

/// At an even pace, and the shorter way round.
[[nodiscard]] Quaternion slerp(Quaternion from, Quaternion to, double share);

/// A linear map and then a move.
struct Affine {
  /// The images of the three axes.
  std::array<Point, 3> columns{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  Point move{};

  [[nodiscard]] static Affine moving(Point const& by) { return {.move = by}; }
  [[nodiscard]] static Affine scaling(Point const& by) {
    return {{{{by[0], 0, 0}, {0, by[1], 0}, {0, 0, by[2]}}}};
  }
  [[nodiscard]] static Affine turning(Quaternion const& by) {
    return {{by({1, 0, 0}), by({0, 1, 0}), by({0, 0, 1})}};
  }
  /// From the 16 numbers of a matrix, column by column.
  [[nodiscard]] static Affine of_matrix(double const* m) {
    return {{{{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}}}, {m[12], m[13], m[14]}};
  }

  [[nodiscard]] Point linear(Point const& point) const {
    Point image{};
    for (int axis = 0; axis < 3; ++axis)
      image[axis] = columns[0][axis] * point[0] + columns[1][axis] * point[1] + columns[2][axis] * point[2];
    return image;
  }
  [[nodiscard]] Point operator()(Point const& point) const { return sum_of(linear(point), move); }
  /// `first` is applied first.
  [[nodiscard]] Affine operator*(Affine const& first) const {
    return {{linear(first.columns[0]), linear(first.columns[1]), linear(first.columns[2])},
            (*this)(first.move)};
  }
};

/// Takes a scene with Z up to one with Y up, as exporters do.
inline constexpr Affine z_up_to_y_up{{{{1, 0, 0}, {0, 0, -1}, {0, 1, 0}}}};

}  // namespace slipface
