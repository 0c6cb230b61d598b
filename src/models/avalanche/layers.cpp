#include "models/avalanche/layers.hpp"

#include "grid/statistics.hpp"
#include "sim/simulation.hpp"
#include "sim/snapshot.hpp"

namespace slipface {
namespace {

CapturedLayer capture_velocity(Simulation& simulation) {
  return [velocity = velocities_of(simulation.solver())](Snapshot const& snapshot) -> RowFiller {
    auto const surface = std::make_shared<Widened<float> const>(snapshot.surface());
    return [&velocity, &snapshot, surface, cell = snapshot.scene->cell()](int y, float* row) {
      std::span<CarriedCell const> carried = snapshot.carried_in_row(y);
      for (int x = 0; x < velocity.right.width(); ++x, row += 3) {
        if (!carried.empty() && carried.front().x < x) carried = carried.subspan(1);
        bool const is_buried = !carried.empty() && carried.front().x == x && carried.front().is_buried;
        auto const [right, down] =
            is_buried ? carried.front().velocity : std::array{velocity.right(x, y), velocity.down(x, y)};
        std::fill_n(row, 3, 0.0F);
        if (right == 0 && down == 0) continue;
        auto const rise = gradient_at(surface->field, cell, x, surface->above + y);
        // Beside a cliff the slope of the cells is not that of the flow, which is taken to be no steeper than
        // a sheer bank.
        double const most = sheer_slope * std::sqrt(double{right} * right + double{down} * down);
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
  double const quantum = solver.outline().quantum;
  return over_buried_objects(scaled_layer(std::move(depths), quantum), [quantum](CarriedCell const& cell) {
    return static_cast<float>(cell.rolling * quantum);
  });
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
  Size const size = board.map().size();
  // The share of its speed at which the sand of each cell, and of a ring around the map, moves over the map.
  Rect const ring = board.map().grown(1);
  Field<float> progress = board.rule().uses(plane::mobility)
                              ? board.read_area<float>(board[plane::mobility], ring)
                              : Field<float>(ring.size(), 1);
  Field<Quanta> const bed = board.read_area<Quanta>(board[plane::bed], ring.grown(1));
  Field<Quanta> const rock = board.rule().uses(plane::bedrock)
                                 ? board.read_area<Quanta>(board[plane::bedrock], ring)
                                 : Field<Quanta>();
  CellSize const cell = solver.outline().cell;
  for (int y = 0; y < progress.height(); ++y) {
    for (int x = 0; x < progress.width(); ++x) {
      auto const slope = [&](int right, int down, double side) {
        double const lower = std::min(bed(x + 1 - right, y + 1 - down), bed(x + 1 + right, y + 1 + down));
        return std::max(0.0, bed(x + 1, y + 1) - lower) * solver.outline().quantum / side;
      };
      double const across = slope(1, 0, cell.x);
      double const down = slope(0, 1, cell.y);
      bool const is_on_rock = !rock.empty() && bed(x + 1, y + 1) <= rock(x, y) + rounding_room;
      double const steepness = std::min(across * across + down * down,
                                        is_on_rock ? HUGE_VAL : steepest_loose_bed * steepest_loose_bed);
      progress(x, y) *= static_cast<float>(1 / std::sqrt(1 + steepness));
    }
  }
  auto const centred = [&](PlaneOf<float> const& plane, int right, int down) {
    Field<float> const faces = board.read(plane);
    // A face moves the sand of the cell upstream of it.
    auto const over_map = [&](int x, int y) {
      return faces(x, y) * (faces(x, y) > 0 ? progress(x + 1 - right, y + 1 - down) : progress(x + 1, y + 1));
    };
    return generate(size, [&](int x, int y) {
      return (over_map(x, y) + over_map(x + right, y + down)) * half_unit + 0.0F;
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

Layer const& peak_depth_layer() {
  static Layer const layer{.name = "peak-depth",
                           .planes = {&plane::peak_depth},
                           .range = up_to_relief,
                           .capture = [](Simulation& simulation) {
                             return scaled_layer(simulation.board().read(plane::peak_depth),
                                                 simulation.scene().codec().quantum());
                           }};
  return layer;
}

Layer const& peak_speed_layer() {
  static Layer const layer{.name = "peak-speed",
                           .planes = {&plane::peak_speed},
                           .range =
                               [](Settings const& settings, Range heights) {
                                 return Range{0, velocity_range(settings, heights).high};
                               },
                           .capture =
                               [](Simulation& simulation) {
                                 return scaled_layer(mapped(simulation.board().read(plane::peak_speed),
                                                            [](float squared) { return std::sqrt(squared); }),
                                                     simulation.solver().outline().speed_unit() / 2);
                               }};
  return layer;
}

}  // namespace slipface
