// Every kernel on scenes small enough for Oclgrind; see scripts/check-implementations.

#include "solids/collider_force.hpp"
#include "support/acts.hpp"
#include "support/reference.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

TEST_CASE("each schedule and each rule runs with every control") {
  int turn = 0;
  for (Model const* model : all_models()) {
    for (ScheduleKind const schedule : all_schedules) {
      // The edges of the reference trials, whose programs are built already.
      Edges const edges = model->trials.with_every_control.edges;
      Sandbox box = trial_sandbox({35, ++turn <= 3 ? 34 : 5}, *model, edges, TrialControls::all(), 1);
      box.settings.set(param::substeps, turn <= 3 ? 8 : 2);
      CHECK(run_frames(device(), box, {schedule}, 1).checksum() == reference_outcome(box, 1).checksum());
    }
  }
}

TEST_CASE("each schedule that sleeps runs in patches") {
  CHECK(patches_pass_on(device(), sand_model(), {ScheduleKind::strips}));
  CHECK(patches_pass_on(device(), sand_model(), {ScheduleKind::tiles}));
}

TEST_CASE("colliders, balls and pressure give the stored checksum") {
  CHECK(contact_checksum(device(), sand_model(), plain) == sand_model().trials.contact.value().checksum);
  // This takes many steps, which cost Oclgrind less on strips.
  CHECK(contact_checksum(device(), dunes_model(), fast) == dunes_model().trials.contact.value().checksum);
}

TEST_CASE("solids give a stored checksum in a trial that is short enough for Oclgrind") {
  Model brief = avalanche_model();
  brief.trials.contact = {.settings = {{"frame-time", "0.05"}, {"max-grains", "64"}}, .travel = 0.25};
  CHECK(contact_checksum(device(), brief, fast) == 17183747698907515317U);
}

TEST_CASE("a buried box with a mass feels the sand that holds it and the sand on it") {
  Act act(
      level_ground(0.16, 0.16, 0.01), 0.01,
      [](double) {
        return with_box({0.05, 0.05, -0.03}, {0.1, 0.1, -0.01});
      },
      frames_of(0.01).set(param::collider_mass, 1));
  CHECK(forces_of(act.play_until(0.02).simulation).at(0).force[1] == doctest::Approx(9.81));
}

}  // namespace
}  // namespace slipface::test
