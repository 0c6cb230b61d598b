#pragma once

#include "sim/simulation.hpp"

namespace slipface::contact {

/// The way from world units to those of kernels/contact/contact.h.
struct Units {
  explicit Units(Simulation& simulation)
      : cell(simulation.scene().cell()),
        codec(simulation.scene().codec()),
        map(simulation.board().map()),
        length(cell.shorter()),
        frame(frame_for(simulation.scene())),
        speed(speed_for(simulation, frame)),
        time(length / speed) {}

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
  /// The shorter side of a cell, which is a length of 1 in the kernels.
  double length;
  /// How long the bodies take over a frame, in seconds.
  double frame;
  /// What a speed and a time of 1 are in the kernels.
  double speed, time;

 private:
  /// The length of a substep in the kernels, where no gravity sets their time.
  static constexpr double timeless_step = 0.125;

  static double frame_for(Scene const& scene) {
    return clip_frame_seconds(scene.settings()) * scene.settings()[param::time_scale];
  }
  /// Gravity sets it, unless nothing falls. Then the pixels depend neither on gravity nor on the frame rate.
  static double speed_for(Simulation& simulation, double frame) {
    Scene const& scene = simulation.scene();
    if (scene.model().has_momentum() || has_solid_balls(scene.settings()))
      return simulation.solver().outline().speed_unit();
    return scene.cell().shorter() * timeless_step * scene.settings()[param::substeps] / frame;
  }
};

[[nodiscard]] inline float real(double value) { return static_cast<float>(std::clamp(value, -1e18, 1e18)); }

}  // namespace slipface::contact
