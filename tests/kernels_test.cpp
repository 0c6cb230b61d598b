// Every kernel on scenes small enough for Oclgrind; see scripts/check-implementations.

#include "support/reference.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

TEST_CASE("each schedule and each rule runs with every control") {
  int turn = 0;
  for (Model const* model : all_models()) {
    for (ScheduleKind const schedule : all_schedules) {
      // Rules share the schedules' code, and only in `tiles` can one of them race.
      if (turn >= 3 && schedule != ScheduleKind::tiles) continue;
      // The edges of the reference trials, whose programs are built already.
      Edges const edges = model->trials.with_every_control.edges;
      Sandbox box = trial_sandbox({35, ++turn <= 3 ? 34 : 5}, *model, edges, TrialControls::all(), 1);
      box.settings.set(param::substeps, turn <= 3 ? 8 : 2);
      CHECK(run_frames(device(), box, {schedule}, 1).checksum() == reference_outcome(box, 1).checksum());
    }
  }
}

TEST_CASE("each schedule that sleeps runs in patches") {
  for (ScheduleKind const schedule : {ScheduleKind::strips, ScheduleKind::tiles})
    CHECK(patches_pass_on(device(), sand_model(), {schedule}, Settings().set(param::substeps, 2)));
}

TEST_CASE("solids give stored checksums in trials that are short enough for Oclgrind") {
  auto const checksum_of = [](Model brief, decltype(ContactTrial::settings) settings) {
    brief.trials.contact = {.settings = std::move(settings), .travel = 0.25};
    return contact_checksum(device(), brief, fast);
  };
  CHECK(checksum_of(avalanche_model(), {{"frame-time", "0.05"}, {"max-grains", "64"}}) ==
        12191656136710316509U);
  // This has the kernels of every model without momentum too.
  CHECK(checksum_of(dunes_model(), {{"frame-time", "2h"},
                                    {"substeps", "2"},
                                    {"dune-size", "11"},
                                    {"sand-depth", "0.75"},
                                    {"weathering", "0.04"}}) == 1372292949414291939U);
}

}  // namespace
}  // namespace slipface::test
