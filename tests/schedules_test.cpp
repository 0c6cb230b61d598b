#include "base/hash.hpp"
#include "support/reference.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

void check_same(Outcome const& found, Outcome const& expected) {
  CHECK(found.heights == expected.heights);
  CHECK(found.unstable == expected.unstable);
  CHECK(found.flow == expected.flow);
  CHECK(found.drift_x == expected.drift_x);
  CHECK(found.drift_y == expected.drift_y);
  CHECK(found.load == expected.load);
  CHECK(found.added == expected.added);
  CHECK(found.removed == expected.removed);
}

void check_against_reference(Sandbox const& box, int frames,
                             std::span<ScheduleKind const> schedules = all_schedules) {
  Outcome const expected = reference_outcome(box, frames);
  for (ScheduleKind const schedule : schedules) {
    INFO(std::string(box.model().name), " ", std::string(name_of(box.domain().edges)), " ",
         std::string(name_of(schedule)), " ", box.heights.width(), "x", box.heights.height());
    check_same(run_frames(device(), box, {schedule}, frames), expected);
  }
}

constexpr std::array<Size, 8> awkward_sizes{
    {{1, 1}, {9, 1}, {1, 9}, {2, 3}, {17, 33}, {64, 32}, {65, 97}, {203, 131}}};

}  // namespace

TEST_CASE("every schedule matches the reference on awkward sizes") {
  for (Model const* model : all_models()) {
    for (Edges const edges : {Edges::closed, Edges::wrap}) {
      for (Size const size : awkward_sizes)
        check_against_reference(trial_sandbox(size, *model, edges, {}, size.width), 2);
    }
  }
}

TEST_CASE("every schedule matches the reference with all controls at once") {
  for (Model const* model : all_models()) {
    for (Edges const edges : all_edges) {
      for (Size const size : awkward_sizes) {
        check_against_reference(trial_sandbox(size, *model, edges, TrialControls::all(), size.height), 2);
      }
    }
  }
}

TEST_CASE("a control matches the reference when others are off") {
  std::array const one_schedule{ScheduleKind::two_pass};
  auto const check = [&](Model const& model, Edges edges, TrialControls controls) {
    check_against_reference(trial_sandbox({45, 38}, model, edges, controls, 6), 2, one_schedule);
  };
  check(sand_model(), Edges::open, {});
  check(sand_model(), Edges::closed, {.mobility = true, .wind = true});
  check(sandpile4_model(), Edges::closed, {.bedrock = true, .oblong_cells = true});
  check(sandpile8_model(), Edges::open, {.sedimentation = true});
  check(avalanche_model(), Edges::closed, {.bedrock = true, .sources = true, .wind = true});
  check(dunes_model(), Edges::closed, {.mobility = true});
  check(gradient_model(), Edges::closed, {.repose_map = true, .sources = true});
}

TEST_CASE("a wind that follows the angle map matches the reference, at the map's borders too") {
  std::array const schedules{ScheduleKind::two_pass, ScheduleKind::strips};
  for (Model const* model : {&sand_model(), &avalanche_model()}) {
    for (Edges const edges : {Edges::closed, Edges::open}) {
      Sandbox box = trial_sandbox({45, 38}, *model, edges,
                                  {.bedrock = true, .repose_map = true, .sources = true, .wind = true}, 6);
      box.local_wind = true;
      for (double const degrees : {0, 120, 200, 300}) {
        box.settings.set(param::wind, degrees);
        check_against_reference(box, 2, schedules);
      }
    }
  }
}

TEST_CASE("a map wider than one block of strips matches the reference") {
  check_against_reference(trial_sandbox({2100, 70}, sand_model(), Edges::wrap, {}, 3), 1);
}

TEST_CASE("sleeping patches wake for neighbours, across seams and for sources") {
  for (Edges const edges : {Edges::closed, Edges::wrap}) {
    Size const size{193, 225};
    Sandbox box = level_sandbox(size);
    box.settings.set(param::edges, edges);
    box.heights = disc(size, 185, 10, 9, 600 * box.repose_step);
    check_against_reference(box, 14);

    box = trial_sandbox(size, sand_model(), edges, TrialControls::all(), 4);
    box.heights = Field<Quanta>(size, 0);
    box.set(plane::bedrock, box.heights);
    box.set(plane::force, box.heights);
    box.settings.set(param::wind_strength, 0.5);
    Field<Quanta> source = disc(size, 94, 130, 3, 20 * box.repose_step);
    source(10, 10) = 3;
    box.set(plane::source, source);
    check_against_reference(box, 6);
  }
}

TEST_CASE("the thread count does not change the result") {
  Sandbox const box = trial_sandbox({150, 400}, sandpile4_model(), Edges::closed, {}, 2);
  auto const expected = reference_outcome(box, 2).checksum();
  for (int const threads : {1, 3, 16}) {
    CHECK(run_frames(device(), box, {ScheduleKind::strips, threads}, 2).checksum() == expected);
  }
}

TEST_CASE("strips matches the reference at every width of vector") {
  Sandbox const four_ways = trial_sandbox({150, 70}, sand_model(), Edges::open, TrialControls::all(), 5);
  Sandbox const eight_ways = trial_sandbox({150, 70}, sandpile8_model(), Edges::wrap, {}, 5);
  for (auto const& [box, lanes] :
       {std::pair(&four_ways, 8), {&four_ways, 32}, {&eight_ways, 1}, {&eight_ways, 16}, {&eight_ways, 32}}) {
    int const shown = lanes;
    CAPTURE(shown);
    if (lanes == 32 && device().info().platform != "Portable Computing Language") continue;
    check_same(run_frames(device(), *box, {.schedule = ScheduleKind::strips, .lanes = lanes}, 2),
               reference_outcome(*box, 2));
  }
}

TEST_CASE("tiles matches the reference in however little local memory") {
  Sandbox const box = trial_sandbox({101, 75}, sandpile8_model(), Edges::open, TrialControls::all(), 5);
  Outcome const expected = reference_outcome(box, 2);
  for (std::uint64_t const kibibytes : {16, 8, 4}) {
    CAPTURE(kibibytes);
    Device cramped(with_local_memory(kibibytes << 10U));
    check_same(run_frames(cramped, box, {ScheduleKind::tiles}, 2), expected);
  }
}

TEST_CASE("a survey that passes over sleeping patches finds what a fresh one does") {
  Sandbox box = level_sandbox({200, 130});
  box.heights = disc({200, 130}, 40, 40, 20, 90 * box.repose_step);
  Solver solver(device(), box, fast);
  for (std::uint32_t step = 0; step < 600; step += 20) {
    solver.advance({step, 0, 20});
    box.heights = solver.heights();
    CHECK(Outcome::of(solver).unstable == run_frames(device(), box, fast, 0).unstable);
  }
}

TEST_CASE("stored checksums are those of the reference") {
  for (ReferenceTrial const& trial : reference_trials()) {
    CHECK(to_hex(reference_outcome(trial.sandbox(), ReferenceTrial::frames).checksum()) ==
          to_hex(trial.stored().checksum));
  }
}

}  // namespace slipface::test
