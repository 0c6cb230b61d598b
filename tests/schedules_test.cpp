#include "base/hash.hpp"
#include "reference/rules.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

void check_against_reference(Scene const& scene, int frames,
                             std::span<ScheduleKind const> schedules = all_schedules) {
  Outcome const expected = reference::run_frames(scene, frames);
  for (ScheduleKind const schedule : schedules) {
    INFO(std::string(name_of(scene.physics.model)), " ", std::string(name_of(scene.physics.edges)), " ",
         std::string(name_of(schedule)), " ", scene.heights.width(), "x", scene.heights.height());
    Outcome const found = run_frames(device(), scene, {schedule}, frames);
    CHECK(found.heights == expected.heights);
    CHECK(found.unstable == expected.unstable);
    CHECK(found.flow == expected.flow);
    CHECK(found.added == expected.added);
    CHECK(found.removed == expected.removed);
  }
}

constexpr std::array<Size, 8> awkward_sizes{
    {{1, 1}, {9, 1}, {1, 9}, {2, 3}, {17, 33}, {64, 32}, {65, 97}, {203, 131}}};

}  // namespace

TEST_CASE("every schedule matches the reference on awkward sizes") {
  for (Model const model : all_models) {
    for (Edges const edges : {Edges::closed, Edges::wrap}) {
      for (Size const size : awkward_sizes)
        check_against_reference(trial_scene(size, model, edges, {}, size.width), 2);
    }
  }
}

TEST_CASE("every schedule matches the reference with all controls at once") {
  for (Model const model : all_models) {
    for (Edges const edges : all_edges) {
      for (Size const size : awkward_sizes) {
        check_against_reference(trial_scene(size, model, edges, TrialControls::all(), size.height), 2);
      }
    }
  }
}

TEST_CASE("a control matches the reference when others are off") {
  std::array const one_schedule{ScheduleKind::two_pass};
  auto const check = [&](Model model, Edges edges, TrialControls controls) {
    check_against_reference(trial_scene({45, 38}, model, edges, controls, 6), 2, one_schedule);
  };
  check(Model::sand, Edges::open, {});
  check(Model::sand, Edges::closed, {.mobility = true, .wind = true});
  check(Model::sandpile4, Edges::closed, {.bedrock = true, .oblong_cells = true});
  check(Model::sandpile8, Edges::open, {.sedimentation = true});
  check(Model::gradient, Edges::closed, {.repose_map = true, .sources = true});
}

TEST_CASE("a map wider than one block of strips matches the reference") {
  check_against_reference(trial_scene({2100, 70}, Model::sand, Edges::wrap, {}, 3), 1);
}

TEST_CASE("sleeping patches wake for neighbours, across seams and for sources") {
  for (Edges const edges : {Edges::closed, Edges::wrap}) {
    Size const size{193, 225};
    Scene scene = level_scene(size);
    scene.physics.edges = edges;
    scene.heights = disc(size, 185, 10, 9, 600 * scene.repose_step);
    check_against_reference(scene, 14);

    scene = trial_scene(size, Model::sand, edges, TrialControls::all(), 4);
    scene.heights = scene.bedrock = scene.force = Field<Quanta>(size, 0);
    scene.physics.wind_strength = 0.5;
    scene.sources = disc(size, 94, 130, 3, 20 * scene.repose_step);
    scene.sources(10, 10) = 3;
    check_against_reference(scene, 6);
  }
}

TEST_CASE("the thread count does not change the result") {
  Scene const scene = trial_scene({150, 400}, Model::sandpile4, Edges::closed, {}, 2);
  auto const expected = reference::run_frames(scene, 2).checksum();
  for (int const threads : {1, 3, 16}) {
    CHECK(run_frames(device(), scene, {ScheduleKind::strips, threads}, 2).checksum() == expected);
  }
}

TEST_CASE("stored checksums are those of the reference") {
  for (ReferenceTrial const& trial : reference_trials()) {
    CHECK(to_hex(reference::run_frames(trial.scene(), ReferenceTrial::frames).checksum()) ==
          to_hex(trial.checksum));
  }
}

TEST_CASE("on a GPU auto takes tiles, or falls back to two-pass with a warning") {
  std::string warning;
  Reporter const reporter{.warn = [&](std::string const& text) { warning = text; }};
  DeviceInfo info = device().info();
  info.kind = DeviceKind::gpu;
  Device roomy(info);
  CHECK(settled_tuning(roomy, Model::sand, {}, reporter).schedule == ScheduleKind::tiles);
  CHECK(warning.empty());
  info.local_memory_bytes = 1024;
  Device cramped(info);
  CHECK(settled_tuning(cramped, Model::sand, {}, reporter).schedule == ScheduleKind::two_pass);
  CHECK(warning.find("local memory") != std::string::npos);
}

}  // namespace slipface::test
