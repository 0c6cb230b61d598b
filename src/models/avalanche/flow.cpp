#include "models/avalanche/flow.hpp"

namespace slipface {

Flow::Flow(Solver const& solver, Rect window)
    : cell_(solver.outline().cell),
      quantum_(solver.outline().quantum),
      half_unit_(static_cast<float>(solver.outline().speed_unit() / 2)),
      speed_x_(solver.board().copy(plane::speed_x, window.grown(1))),
      speed_y_(solver.board().copy(plane::speed_y, window.grown(1))),
      bed_(solver.board().copy(plane::bed, window.grown(2))) {
  Board const& board = solver.board();
  if (board.rule().uses(plane::mobility)) mobility_ = board.copy(plane::mobility, window.grown(1));
  if (board.rule().uses(plane::bedrock)) rock_ = board.copy(plane::bedrock, window.grown(1));
}

Field<float> Flow::progress_in(Rect area) const {
  Field<float> progress = mobility_.empty() ? Field<float>(area.size(), 1) : mobility_.in(area);
  Field<Quanta> const bed = bed_.in(area.grown(1));
  Field<Quanta> const rock = rock_.empty() ? Field<Quanta>() : rock_.in(area);
  for (int y = 0; y < progress.height(); ++y) {
    for (int x = 0; x < progress.width(); ++x) {
      auto const slope = [&](int right, int down, double side) {
        double const lower = std::min(bed(x + 1 - right, y + 1 - down), bed(x + 1 + right, y + 1 + down));
        return std::max(0.0, bed(x + 1, y + 1) - lower) * quantum_ / side;
      };
      double const across = slope(1, 0, cell_.x);
      double const down = slope(0, 1, cell_.y);
      bool const is_on_rock = !rock.empty() && bed(x + 1, y + 1) <= rock(x, y) + rounding_room;
      double const steepness = std::min(across * across + down * down,
                                        is_on_rock ? HUGE_VAL : steepest_loose_bed * steepest_loose_bed);
      progress(x, y) *= static_cast<float>(1 / std::sqrt(1 + steepness));
    }
  }
  return progress;
}

FieldPair Flow::velocities_in(Rect area) const {
  Field<float> const progress = progress_in(area.grown(1));
  auto const centred = [&](PlaneCopy<float> const& plane, int right, int down) {
    Field<float> const faces = plane.in({area.left - right, area.top - down, area.right, area.bottom});
    // A face moves the sand of the cell upstream of it.
    auto const over_map = [&](int x, int y) {
      return faces(x, y) * (faces(x, y) > 0 ? progress(x + 1 - right, y + 1 - down) : progress(x + 1, y + 1));
    };
    return generate(area.size(), [&](int x, int y) {
      return (over_map(x, y) + over_map(x + right, y + down)) * half_unit_ + 0.0F;
    });
  };
  return {centred(speed_x_, 1, 0), centred(speed_y_, 0, 1)};
}

}  // namespace slipface
