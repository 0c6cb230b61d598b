#pragma once

#include "sim/simulation.hpp"

namespace slipface::solids {

/// The way from world units to those of kernels/solids/solids.h.
struct Units {
  explicit Units(Simulation& simulation)
      : cell(simulation.scene().cell()),
        codec(simulation.scene().codec()),
        map(simulation.board().map()),
        length(cell.shorter()),
        speed(simulation.solver().outline().speed_unit()),
        time(length / speed),
        frame(frame_seconds(simulation.scene().settings())) {}

  /// Cells across, cells down and quanta for a world unit.
  [[nodiscard]] Point scale() const { return {1 / cell.x, 1 / cell.y, 1 / codec.quantum()}; }
  /// In those, from the corner of the board's grid and from the datum.
  [[nodiscard]] Point on_grid(Point const& point) const {
    return {point[0] / cell.x + map.left, point[1] / cell.y + map.top,
            (point[2] - codec.to_height(0)) / codec.quantum()};
  }
  /// The cells of the grid under a box. They may lie far beyond it.
  [[nodiscard]] Rect cells_under(Box const& box) const {
    auto const whole = [](double cells) {
      return static_cast<int>(std::floor(std::clamp(cells, -furthest, furthest)));
    };
    Point const low = on_grid(box.low);
    Point const high = on_grid(box.high);
    return {whole(low[0]), whole(low[1]), whole(high[0]) + 1, whole(high[1]) + 1};
  }
  /// The shorter side of a cell in quanta.
  [[nodiscard]] double quanta() const { return length / codec.quantum(); }

  /// In cells from the grid's corner. Kernels cannot pose what is further.
  static constexpr double furthest = 1 << 20;

  CellSize cell;
  HeightCodec codec;
  Rect map;
  /// What 1 is in the kernels, in world units and seconds.
  double length, speed, time;
  /// In seconds.
  double frame;
};

[[nodiscard]] inline float real(double value) { return static_cast<float>(std::clamp(value, -1e18, 1e18)); }

}  // namespace slipface::solids
