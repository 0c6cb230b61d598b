#include "models/avalanche/layers.hpp"

#include "grid/statistics.hpp"
#include "models/avalanche/flow.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

CapturedLayer capture_velocity(Simulation& simulation, Rect window) {
  return [flow = Flow(simulation.solver(), window)](Snapshot const& snapshot) -> AreaFiller {
    return [&flow, &snapshot, surface = Surface(snapshot)](Rect area, float* values) {
      FieldPair velocity = flow.velocities_in(area);
      snapshot.for_carried(area, [&](CarriedCell const& cell, std::size_t i) {
        if (cell.is_buried)
          std::tie(velocity.right[i], velocity.down[i]) = std::pair(cell.velocity[0], cell.velocity[1]);
      });
      auto const [heights, left, top] = surface.around(area);
      for (int y = 0; y < area.size().height; ++y) {
        for (int x = 0; x < area.size().width; ++x, values += 3) {
          float const right = velocity.right(x, y);
          float const down = velocity.down(x, y);
          std::fill_n(values, 3, 0.0F);
          if (right == 0 && down == 0) continue;
          auto const rise = gradient_at(heights, snapshot.scene->cell(), left + x, top + y);
          // Beside a cliff the slope of the cells is not that of the flow, which is taken to be no steeper
          // than a sheer bank.
          double const most = sheer_slope * std::sqrt(double{right} * right + double{down} * down);
          values[0] = right;
          values[1] = 0 - down;
          values[2] = static_cast<float>(std::clamp(right * rise[0] + down * rise[1], -most, most));
        }
      }
    };
  };
}

CapturedLayer capture_rolling_depth(Simulation& simulation, Rect window) {
  static_cast<void>(simulation.solver().survey());
  Board const& board = simulation.board();
  double const quantum = simulation.scene().codec().quantum();
  CapturedLayer ground = [quantum, unstable = board.copy(unstable_plane, window),
                          bed = board.copy(plane::bed, window)](Snapshot const& snapshot) -> AreaFiller {
    return [&](Rect area, float* values) {
      Field<Quanta> const heights = snapshot.ground.stored.in(area);
      Field<Quanta> const beds = bed.in(area);
      Field<std::uint8_t> const slides = unstable.in(area);
      for (std::size_t i = 0; i < heights.cells(); ++i)
        values[i] = slides[i] != 0
                        ? static_cast<float>(std::max(without_wall(heights[i]) - beds[i], 0) * quantum)
                        : 0;
    };
  };
  return over_buried_objects(std::move(ground), [quantum](CarriedCell const& cell) {
    return static_cast<float>(cell.rolling * quantum);
  });
}

CapturedLayer capture_peak_speed(Simulation& simulation, Rect window) {
  return [squares = simulation.board().copy(plane::peak_speed, window),
          unit = simulation.solver().outline().speed_unit() / 2](Snapshot const&) -> AreaFiller {
    return [&](Rect area, float* values) {
      std::ranges::transform(squares.in(area), values,
                             [&](float squared) { return static_cast<float>(std::sqrt(squared) * unit); });
    };
  };
}

}  // namespace

Layer const& velocity_layer() {
  static Layer const layer{.name = "velocity",
                           .channels = 3,
                           .is_zero_until_moved = true,
                           .range = velocity_range,
                           .capture = capture_velocity};
  return layer;
}

Layer const& moving_layer() {
  static Layer const layer{
      .name = "moving", .is_zero_until_moved = true, .range = up_to_relief, .capture = capture_rolling_depth};
  return layer;
}

Layer const& peak_depth_layer() {
  static Layer const layer{.name = "peak-depth",
                           .is_zero_until_moved = true,
                           .planes = {&plane::peak_depth},
                           .range = up_to_relief,
                           .capture = [](Simulation& simulation, Rect window) {
                             return scaled_layer(simulation.board().copy(plane::peak_depth, window),
                                                 simulation.scene().codec().quantum());
                           }};
  return layer;
}

Layer const& peak_speed_layer() {
  static Layer const layer{.name = "peak-speed",
                           .is_zero_until_moved = true,
                           .planes = {&plane::peak_speed},
                           .range =
                               [](Settings const& settings, Range heights) {
                                 return Range{0, velocity_range(settings, heights).high};
                               },
                           .capture = capture_peak_speed};
  return layer;
}

}  // namespace slipface
