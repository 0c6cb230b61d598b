// Reading and writing only the parts of planes that have changed.

#include "sim/snapshot.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

TEST_CASE(
    "a copy of the heights that is refreshed by changed areas stays exact, and most of it is not read") {
  for (ScheduleKind const schedule : all_schedules) {
    for (Edges const edges : all_edges) {
      Sandbox box = level_sandbox({600, 300});
      box.settings.set(param::edges, edges);
      box.heights = disc({600, 300}, 590, 40, 6, 60 * box.repose_step);
      Solver solver(device(), box, {schedule});
      PlaneCopy<Quanta> copy;
      Sleep::Mark mark;
      Board& board = solver.board();
      for (std::uint32_t step = 0; step < 120; step += 40) {
        solver.advance({step, 0, 40});
        board.refresh(copy, plane::heights, board.sleep().changed_since(mark));
        REQUIRE(copy.in(board.cells()) == solver.heights());
      }
      solver.advance({120, 0, 40});
      std::size_t cells = 0;
      for (Rect const area : board.sleep().changed_since(mark).areas()) cells += area.size().cells();
      CHECK(cells > 0);
      // That schedule never sleeps.
      if (schedule != ScheduleKind::two_pass) CHECK(cells < box.heights.cells() / 2);
    }
  }
}

TEST_CASE("a state that is taken up at the end of a frame has that frame's emitter and bedrock") {
  Size const size{40, 30};
  Maps first;
  first.set(control::emit, {size, 0}).set(control::bedrock, {size, -1});
  auto const start = [&] {
    return std::make_unique<Take>(Field<float>(size, 0), 1, Settings{{"model", "sand"}}, first);
  };
  auto const unbroken = start();
  Maps later = unbroken->simulation.maps();
  later.set(control::emit, disc(size, 20, 15, 5, -0.75F)).set(control::bedrock, {size, -2});
  unbroken->run_to(later);

  auto const resumed = start();
  later.surface = resumed->simulation.maps().surface;
  resumed->simulation.restore(unbroken->simulation.save(), unbroken->simulation.steps(), later, later);
  Field<float> const end = resumed->run(4);
  CHECK(end == unbroken->run(4));
  CHECK(end(20, 15) == -2);
}

}  // namespace
}  // namespace slipface::test
