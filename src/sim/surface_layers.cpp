#include "sim/surface_layers.hpp"

#include "grid/statistics.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

RowFiller delta_rows(Snapshot const& snapshot) {
  return [&snapshot](int y, float* row) {
    snapshot.scene->decode_row(snapshot.quanta.row(y), snapshot.maps, y, row);
    for (int x = 0; x < snapshot.quanta.width(); ++x) row[x] -= (*snapshot.scene->first().surface)(x, y);
  };
}

RowFiller normal_rows(Snapshot const& snapshot) {
  auto const surface = std::make_shared<Widened<float> const>(snapshot.surface());
  return [surface, cell = snapshot.scene->cell()](int y, float* row) {
    Field<float> const& heights = surface->field;
    y += surface->above;
    for (int x = 0; x < heights.width(); ++x) {
      auto const [across, down] = gradient_at(heights, cell, x, y);
      double const length = std::sqrt(1 + across * across + down * down);
      for (double const part : {0 - across, down, 1.0})
        *row++ = std::isnan(heights(x, y)) ? NAN : static_cast<float>(part / length);
    }
  };
}

}  // namespace

RowFiller height_rows(Snapshot const& snapshot) {
  return [&snapshot](int y, float* row) {
    snapshot.scene->decode_row(snapshot.quanta.row(y), snapshot.maps, y, row);
  };
}

CapturedLayer sand_depths(Field<Quanta> worn) {
  return [worn = std::move(worn)](Snapshot const& snapshot) -> RowFiller {
    return [&](int y, float* row) {
      Scene const& scene = *snapshot.scene;
      scene.decode_row(snapshot.quanta.row(y), snapshot.maps, y, row);
      if (scene.has_bedrock()) return scene.heights_to_depths(snapshot.quanta, worn, snapshot.maps, y, row);
      for (int x = 0; x < snapshot.quanta.width(); ++x)
        row[x] = std::max(static_cast<float>(row[x] - snapshot.floor), 0.0F);
    };
  };
}

double tallest_column(Settings const& settings, Range heights) {
  return heights.high - std::min(settings[param::floor], heights.low);
}

Layer const& height_layer() {
  static Layer const layer{.name = "height",
                           .range = [](Settings const&, Range heights) { return heights; },
                           .capture = [](Simulation&) -> CapturedLayer { return height_rows; }};
  return layer;
}

Layer const& mask_layer() {
  static Layer const layer{.name = "mask", .is_flags = true, .capture = [](Simulation& simulation) {
                             static_cast<void>(simulation.solver().survey());
                             return over_buried_objects(
                                 scaled_layer(simulation.solver().unstable_cells()),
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
          [](Simulation& simulation) {
            Board const& board = simulation.board();
            return sand_depths(board.rule().uses(plane::worn) ? board.read(plane::worn) : Field<Quanta>());
          }};
  return layer;
}

Layer const& delta_layer() {
  static Layer const layer{.name = "delta",
                           .range =
                               [](Settings const&, Range heights) {
                                 return Range{heights.low - heights.high, heights.high - heights.low};
                               },
                           .capture = [](Simulation&) -> CapturedLayer { return delta_rows; }};
  return layer;
}

Layer const& flow_layer() {
  static Layer const layer{
      .name = "flow", .planes = {&plane::flow}, .range = up_to_relief, .capture = [](Simulation& simulation) {
        return scaled_layer(simulation.board().read(plane::flow), simulation.scene().codec().quantum());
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
                           .capture = [](Simulation&) -> CapturedLayer { return normal_rows; }};
  return layer;
}

}  // namespace slipface
