// Takes in which a mesh moves.
#pragma once

#include "contact/carry/carried.hpp"
#include "grid/statistics.hpp"
#include "sim/snapshot.hpp"
#include "sim/surface_layers.hpp"
#include "support/meshes.hpp"
#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {

/// A take with one collider, whose mesh is a function of the time in seconds.
class Act : public Take {
 public:
  using Script = std::function<Mesh(double seconds)>;

  Act(Field<float> heights, double cell, Script script, Settings settings = {}, Maps maps = {},
      Tuning tuning = fast, std::set<Plane const*> extras = {})
      : Take(std::move(heights), cell, std::move(settings), with_collider(std::move(maps), script(0)), tuning,
             std::move(extras)),
        script_(std::move(script)) {}

  [[nodiscard]] double frame_time() const { return frame_seconds(simulation.scene().settings()); }
  [[nodiscard]] Maps maps_at(int frame) const {
    return with_collider(simulation.scene().first(), script_(frame * frame_time()));
  }
  /// The ledger is checked on every frame.
  Act& play_until(double seconds) {
    if (simulation.within_frame()) simulation.advance();
    while ((simulation.now().frames_begun + 0.5) * frame_time() < seconds) {
      run_to(maps_at(simulation.now().frames_begun + 1));
      static_cast<void>(simulation.volume());
    }
    return *this;
  }

  /// As it would be written.
  [[nodiscard]] Field<float> layer(Layer const& which = height_layer()) {
    return take_snapshot(simulation, {&which}).image(which).to_field();
  }
  [[nodiscard]] double highest_carried() { return statistics_of(layer(contact::carried_layer())).max; }
  [[nodiscard]] double held(std::string const& name) { return simulation.volume().held_volume(name); }
  [[nodiscard]] std::vector<Grain> grains() { return take_snapshot(simulation, {}).grains; }

 private:
  static Maps with_collider(Maps maps, Mesh mesh) {
    maps.colliders = {Shape({.mesh = std::move(mesh)})};
    return maps;
  }

  Script script_;
};

/// From 0 at the time `from` to 1 at `to`, evenly or with a soft start and end.
inline double progress(double seconds, double from, double to) {
  return std::clamp((seconds - from) / (to - from), 0.0, 1.0);
}
inline double eased(double seconds, double from, double to) {
  return (1 - std::cos(std::numbers::pi * progress(seconds, from, to))) / 2;
}

/// Over a map of that width and depth in world units. The function takes those too.
template <typename Function>
Field<float> ground_of(double width, double depth, double cell, Function height_at) {
  return generate(
      {static_cast<int>(std::lround(width / cell)), static_cast<int>(std::lround(depth / cell))},
      [&](int x, int y) { return static_cast<float>(height_at((x + 0.5) * cell, (y + 0.5) * cell)); });
}
inline Field<float> level_ground(double width, double depth, double cell) {
  return ground_of(width, depth, cell, [](double, double) { return 0; });
}

}  // namespace slipface::test
