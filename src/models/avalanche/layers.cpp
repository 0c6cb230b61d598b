#include "models/avalanche/layers.hpp"

#include "grid/statistics.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

CapturedLayer capture_velocity(Simulation& simulation) {
  return [velocity = velocities_of(simulation.solver())](Snapshot const& snapshot) -> RowFiller {
    auto const surface = std::make_shared<Widened<float> const>(snapshot.surface());
    return [&velocity, surface, cell = snapshot.scene->cell()](int y, float* row) {
      for (int x = 0; x < velocity.right.width(); ++x, row += 3) {
        float const right = velocity.right(x, y);
        float const down = velocity.down(x, y);
        std::fill_n(row, 3, 0.0F);
        if (right == 0 && down == 0) continue;
        auto const rise = gradient_at(surface->field, cell, x, surface->above + y);
        // Beside a cliff the slope of the cells is not that of the flow. No sand falls faster than twice its
        // speed over the ground.
        double const most = 2 * std::sqrt(double{right} * right + double{down} * down);
        row[0] = right;
        row[1] = 0 - down;
        row[2] = static_cast<float>(std::clamp(right * rise[0] + down * rise[1], -most, most));
      }
    };
  };
}

CapturedLayer capture_rolling_depth(Simulation& simulation) {
  Solver& solver = simulation.solver();
  static_cast<void>(solver.survey());
  Field<Quanta> depths = solver.heights();
  Field<std::uint8_t> const unstable = solver.unstable_cells();
  Field<Quanta> const bed = solver.board().read(plane::bed);
  for (std::size_t i = 0; i < depths.cells(); ++i)
    depths[i] = unstable[i] != 0 ? std::max(depths[i] - bed[i], 0) : 0;
  return scaled_layer(std::move(depths), solver.outline().quantum);
}

CapturedLayer capture_uv(Simulation& simulation) {
  Board const& board = simulation.board();
  return [drift = FieldPair{board.read(plane::drift_x), board.read(plane::drift_y)}](
             Snapshot const& snapshot) -> RowFiller {
    return
        [&drift, size = snapshot.scene->band().whole, top = snapshot.scene->band().top()](int y, float* row) {
          for (int x = 0; x < size.width; ++x) {
            *row++ = static_cast<float>((x + 0.5 + drift.right(x, y)) / size.width);
            *row++ = static_cast<float>(1 - (top + y + 0.5 + drift.down(x, y)) / size.height);
            *row++ = 0;
          }
        };
  };
}

Range velocity_range(Settings const& settings, Range heights) {
  // The speed of the front of a column that is let go.
  double const fastest = 2 * std::sqrt(settings[param::gravity] * (heights.high - heights.low));
  return {-fastest, fastest};
}

}  // namespace

FieldPair velocities_of(Solver const& solver) {
  Board const& board = solver.board();
  auto const half_unit = static_cast<float>(solver.outline().speed_unit() / 2);
  Field<float> const mobility =
      board.rule().uses(plane::mobility) ? board.read(plane::mobility) : Field<float>();
  auto const centred = [&](PlaneOf<float> const& plane, int right, int down) {
    Field<float> const faces = board.read(plane);
    return generate(board.map().size(), [&](int x, int y) {
      return (faces(x, y) + faces(x + right, y + down)) * half_unit *
                 (mobility.empty() ? 1 : mobility(x, y)) +
             0.0F;
    });
  };
  return {centred(plane::speed_x, 1, 0), centred(plane::speed_y, 0, 1)};
}

Layer const& velocity_layer() {
  static Layer const layer{
      .name = "velocity", .channels = 3, .range = velocity_range, .capture = capture_velocity};
  return layer;
}

Layer const& moving_layer() {
  static Layer const layer{.name = "moving", .range = up_to_relief, .capture = capture_rolling_depth};
  return layer;
}

Layer const& uv_layer() {
  static Layer const layer{
      .name = "uv", .channels = 3, .planes = {&plane::drift_x, &plane::drift_y}, .capture = capture_uv};
  return layer;
}

}  // namespace slipface
