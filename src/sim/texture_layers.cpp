#include "sim/texture_layers.hpp"

#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

/// The weight of the first set of rest coordinates; see kernels/rules/rest.cl. It is in 4096ths, so
/// that the two sum to exactly 1.
float first_rest_weight(float phase) {
  double const from_middle = std::abs(phase - std::floor(phase) - 0.5);
  double const weight = std::clamp((from_middle - rest_pause / 2.0) / (0.5 - rest_pause), 0.0, 1.0);
  return static_cast<float>(std::round(4096 * weight) / 4096);
}

/// With no `set`, the third channel is 0.
CapturedLayer capture_coordinates(Simulation& simulation, Rect window, PlaneOf<float> const& across,
                                  PlaneOf<float> const& down, std::optional<int> set) {
  Board const& board = simulation.board();
  return [set, rightward = Rider(board, across, window), downward = Rider(board, down, window),
          phase = set ? Rider(board, plane::rest_phase, window)
                      : Rider()](Snapshot const& snapshot) -> AreaFiller {
    return [&, size = snapshot.scene->band().whole, top = snapshot.scene->band().top()](Rect area,
                                                                                        float* values) {
      Field<float> const to_right = rightward.in(snapshot, area);
      Field<float> const to_bottom = downward.in(snapshot, area);
      Field<float> const phases = set ? phase.in(snapshot, area) : Field<float>();
      for (int y = 0; y < area.size().height; ++y) {
        for (int x = 0; x < area.size().width; ++x) {
          *values++ = static_cast<float>((area.left + x + 0.5 + to_right(x, y)) / size.width);
          *values++ = static_cast<float>(1 - (top + area.top + y + 0.5 + to_bottom(x, y)) / size.height);
          *values++ = set ? std::abs(static_cast<float>(*set) - first_rest_weight(phases(x, y))) : 0;
        }
      }
    };
  };
}

CapturedLayer capture_disturbance(Simulation& simulation, Rect window) {
  Board const& board = simulation.board();
  return [worked = board.rule().uses(plane::worked) ? board.copy(plane::worked, window) : PlaneCopy<Quanta>(),
          full = simulation.solver().outline().top_layer()](Snapshot const& snapshot) -> AreaFiller {
    return [&](Rect area, float* values) {
      Field<Quanta> const heights = snapshot.quanta_in(area);
      Field<Quanta> const slid = worked.empty() ? Field<Quanta>(area.size(), 0) : worked.in(area);
      Field<float> const input = cropped(*snapshot.maps.surface, area);
      for (std::size_t i = 0; i < heights.cells(); ++i) {
        double const change =
            std::isnan(input[i])
                ? 0
                : std::abs(static_cast<double>(heights[i]) - snapshot.scene->codec().encode(input[i]));
        values[i] = static_cast<float>(std::min(1.0, std::max<double>(change, slid[i]) / full));
      }
    };
  };
}

}  // namespace

Layer const& uv_layer() {
  static Layer const layer{.name = "uv",
                           .channels = 3,
                           .planes = {&plane::drift_x, &plane::drift_y},
                           .capture = [](Simulation& simulation, Rect window) {
                             return capture_coordinates(simulation, window, plane::drift_x, plane::drift_y,
                                                        {});
                           }};
  return layer;
}

Layer const& rest_layer(int set) {
  static std::vector<Plane const*> const planes{&plane::rest_x, &plane::rest_y, &plane::rest2_x,
                                                &plane::rest2_y, &plane::rest_phase};
  static std::array<Layer, 2> const layers{
      {{.name = "rest",
        .channels = 3,
        .planes = planes,
        .capture =
            [](Simulation& simulation, Rect window) {
              return capture_coordinates(simulation, window, plane::rest_x, plane::rest_y, 0);
            }},
       {.name = "rest2", .channels = 3, .planes = planes, .capture = [](Simulation& simulation, Rect window) {
          return capture_coordinates(simulation, window, plane::rest2_x, plane::rest2_y, 1);
        }}}};
  return layers.at(set);
}

Layer const& disturbed_layer() {
  static Layer const layer{.name = "disturbed",
                           .is_zero_until_moved = true,
                           .planes = {&plane::worked},
                           .capture = capture_disturbance};
  return layer;
}

}  // namespace slipface
