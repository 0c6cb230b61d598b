#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "grid/geometry.hpp"

namespace slipface {

/// A map's place on a planet.
struct Georeference {
  enum class Units { unknown, lengths, angles };

  /// GDAL's: x is [0] + column * [1] + row * [2], and y is [3] + column * [4] + row * [5], from the first
  /// cell's corner.
  std::array<double, 6> transform{0, 1, 0, 0, 0, 1};
  bool has_grid = true;
  /// It has only control points, and no grid fits them.
  bool is_warped = false;
  /// As WKT; empty if the file names none.
  std::string crs;
  /// That system is tied to no planet.
  bool is_local = false;
  Units units = Units::unknown;
  /// In metres or degrees.
  double unit = 1;
  double metres_a_degree = 111'320;
  /// In metres, where the projection stretches the ground.
  std::optional<CellSize> ground_cell;

  /// A north-up grid whose top-left corner is at (west, north).
  [[nodiscard]] static Georeference north_up(double west, double north, CellSize cell);

  [[nodiscard]] std::pair<double, double> at(double column, double row) const;
  /// A cell's size in the file's own units.
  [[nodiscard]] std::optional<CellSize> native_cell() const;
  /// False for a map that is merely drawn from the origin, as one that has only a cell size is.
  [[nodiscard]] bool is_placed(Size size) const;
};

/// A cell's size in metres. Where the file names no units they are guessed from the coordinates and from
/// `relief`, the span of the heights. Conversions and guesses are added to `guesses`.
[[nodiscard]] std::optional<CellSize> cell_in_metres(Georeference const& place, Size size, double relief,
                                                     std::vector<std::string>& guesses);

}  // namespace slipface
