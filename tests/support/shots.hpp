#pragma once

// Simulations in world units, under `avalanche` unless the settings name a model.

#include "contact/bodies/balls.hpp"
#include "contact/touch.hpp"
#include "sim/simulation.hpp"
#include "support/scenes.hpp"

namespace slipface::test {

class Take {
 public:
  Take(Field<float> heights, double cell, Settings settings = {}, Maps maps = {}, Tuning tuning = fast,
       std::set<Plane const*> extras = {})
      : simulation(device(), scene_of(std::move(heights), cell, std::move(settings), std::move(maps)), tuning,
                   std::move(extras)) {}

  /// Runs so many frames with the inputs as they are, and returns the heights.
  Field<float> run(int frames = 1) {
    for (int frame = 0; frame < frames; ++frame) run_to(simulation.maps());
    return heights();
  }
  void run_to(Maps maps) {
    simulation.begin_frame(std::move(maps));
    simulation.advance();
  }
  /// Fails if that takes more than `most_frames`.
  Field<float> run_to_rest(int most_frames) {
    for (int frame = 0; frame < most_frames && (frame == 0 || !simulation.at_rest()); ++frame)
      run_to(simulation.maps());
    CHECK(simulation.at_rest());
    CHECK(simulation.volume().end ==
          simulation.volume().start + simulation.volume().added - simulation.volume().removed);
    return heights();
  }
  [[nodiscard]] Field<float> heights() {
    return simulation.scene().decode(simulation.solver().heights(), simulation.maps());
  }

  Simulation simulation;

 private:
  static Scene scene_of(Field<float> heights, double cell, Settings settings, Maps maps) {
    maps.surface = Map(std::move(heights));
    if (!settings.has(param::model)) settings.set(param::model, "avalanche");
    return {std::move(settings), std::move(maps), {cell, cell}};
  }
};

inline Settings frames_of(double seconds) { return Settings().set(param::frame_time, seconds); }

/// In the middle of a square map, with a soft edge. The radius is in cells.
inline Field<float> round_column(int side, double radius, double height) {
  return generate({side, side}, [=](int x, int y) {
    double const middle = (side - 1) / 2.0;
    return static_cast<float>(height *
                              std::clamp(radius - std::hypot(x - middle, y - middle) + 0.5, 0.0, 1.0));
  });
}

/// The sum of the absolute differences.
inline double distance_between(Field<float> const& a, Field<float> const& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.cells(); ++i) sum += std::abs(a[i] - b[i]);
  return sum;
}

/// An upright plate across the rows from `top` to `bottom`, with its front at `front`. All in world units.
inline Shape blade(double front, double thickness, double top, double bottom, double underside) {
  double const back = front - thickness;
  return Shape({.mesh = {{{back, top, underside},
                          {front, top, underside},
                          {front, bottom, underside},
                          {back, bottom, underside}},
                         {{0, 1, 2}, {0, 2, 3}}}});
}

}  // namespace slipface::test
