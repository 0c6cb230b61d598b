#include "models/momentum.hpp"

namespace slipface {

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

Field<float> rolling_depths_of(Solver const& solver, Field<Quanta> const& heights,
                               Field<std::uint8_t> const& unstable) {
  Field<Quanta> const bed = solver.board().read(plane::bed);
  double const quantum = solver.outline().quantum;
  return generate(heights.size(), [&](int x, int y) {
    return unstable(x, y) != 0 ? static_cast<float>(std::max(heights(x, y) - bed(x, y), 0) * quantum) : 0;
  });
}

}  // namespace slipface
