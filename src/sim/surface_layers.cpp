#include "sim/surface_layers.hpp"

#include "grid/statistics.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

AreaFiller delta_values(Snapshot const& snapshot) {
  return [&snapshot](Rect area, float* values) {
    snapshot.fill_heights(area, values);
    for (int y = area.top; y < area.bottom; ++y) {
      for (int x = area.left; x < area.right; ++x) *values++ -= (*snapshot.scene->first().surface)(x, y);
    }
  };
}

AreaFiller normal_values(Snapshot const& snapshot) {
  return [surface = Surface(snapshot), cell = snapshot.scene->cell()](Rect area, float* values) {
    auto const [heights, left, top] = surface.around(area);
    for (int y = top; y < top + area.size().height; ++y) {
      for (int x = left; x < left + area.size().width; ++x) {
        auto const [across, down] = gradient_at(heights, cell, x, y);
        double const length = std::sqrt(1 + across * across + down * down);
        for (double const part : {0 - across, down, 1.0})
          *values++ = std::isnan(heights(x, y)) ? NAN : static_cast<float>(part / length);
      }
    }
  };
}

}  // namespace

AreaFiller height_values(Snapshot const& snapshot) {
  return [&snapshot](Rect area, float* values) { snapshot.fill_heights(area, values); };
}

CapturedLayer sand_depths(PlaneCopy<Quanta> worn) {
  return [worn = std::move(worn)](Snapshot const& snapshot) -> AreaFiller {
    return [&](Rect area, float* values) {
      Scene const& scene = *snapshot.scene;
      snapshot.fill_heights(area, values);
      if (scene.has_bedrock())
        return scene.heights_to_depths(snapshot.quanta_in(area),
                                       worn.empty() ? Field<Quanta>() : worn.in(area), snapshot.maps, area,
                                       values);
      for (float& value : std::span(values, area.size().cells()))
        value = std::max(static_cast<float>(value - snapshot.floor), 0.0F);
    };
  };
}

double tallest_column(Settings const& settings, Range heights) {
  return heights.high - std::min(settings[param::floor], heights.low);
}

Layer const& height_layer() {
  static Layer const layer{.name = "height",
                           .range = [](Settings const&, Range heights) { return heights; },
                           .capture = [](Simulation&, Rect) -> CapturedLayer { return height_values; }};
  return layer;
}

Layer const& mask_layer() {
  static Layer const layer{.name = "mask",
                           .is_flags = true,
                           .is_zero_until_moved = true,
                           .capture = [](Simulation& simulation, Rect window) {
                             static_cast<void>(simulation.solver().survey());
                             return over_buried_objects(
                                 scaled_layer(simulation.board().copy(unstable_plane, window)),
                                 [](CarriedCell const& cell) { return cell.is_unstable ? 1.0F : 0.0F; });
                           }};
  return layer;
}

Layer const& sand_layer() {
  static Layer const layer{
      .name = "sand",
      .range =
          [](Settings const& settings, Range heights) {
            return Range{0, tallest_column(settings, heights) + settings[param::sand_depth]};
          },
      .capture =
          [](Simulation& simulation, Rect window) {
            Board const& board = simulation.board();
            return sand_depths(board.rule().uses(plane::worn) ? board.copy(plane::worn, window)
                                                              : PlaneCopy<Quanta>());
          }};
  return layer;
}

Layer const& delta_layer() {
  static Layer const layer{.name = "delta",
                           .range =
                               [](Settings const&, Range heights) {
                                 return Range{heights.low - heights.high, heights.high - heights.low};
                               },
                           .capture = [](Simulation&, Rect) -> CapturedLayer { return delta_values; }};
  return layer;
}

Layer const& flow_layer() {
  static Layer const layer{.name = "flow",
                           .is_zero_until_moved = true,
                           .planes = {&plane::flow},
                           .range = up_to_relief,
                           .capture = [](Simulation& simulation, Rect window) {
                             return scaled_layer(simulation.board().copy(plane::flow, window),
                                                 simulation.scene().codec().quantum());
                           }};
  return layer;
}

Layer const& normal_layer() {
  static Layer const layer{.name = "normal",
                           .channels = 3,
                           .range =
                               [](Settings const&, Range) {
                                 return Range{-1, 1};
                               },
                           .capture = [](Simulation&, Rect) -> CapturedLayer { return normal_values; }};
  return layer;
}

}  // namespace slipface
