// Solids under the models without momentum, and which model a scene with solids gets.

#include "support/acts.hpp"

namespace slipface::test {
namespace {

constexpr std::array timeless_models{"sand", "gradient", "sandpile4", "sandpile8"};

/// A box of 15 cm that sinks 3 cm into cells of 1 cm, and then moves three cells a frame.
Mesh plough_at(double seconds) {
  return placed(with_box({0, 0, 0}, {0.15, 0.15, 0.1}),
                {0.05 + 0.6 * progress(seconds, 0.25, 1), 0.2, 0.02 - 0.05 * progress(seconds, 0, 0.25)});
}

Act ploughing(Settings const& settings, Tuning tuning = fast) {
  return {level_ground(0.96, 0.56, 0.01), 0.01, plough_at, settings, {}, tuning};
}

TEST_CASE("under every model a plough pushes a heap like that of avalanche, however few the substeps") {
  double const heap = statistics_of(ploughing({}).play_until(1).layer()).max;
  for (char const* model : timeless_models) {
    for (char const* substeps : {"20", "2"}) {
      INFO(model, " ", substeps);
      Field<float> const heights =
          ploughing({{"model", model}, {"substeps", substeps}}).play_until(1).layer();
      CHECK(statistics_of(heights).max > 0.7 * heap);
      CHECK(statistics_of(heights).max < 2 * heap);
      for (int x = 25; x < 55; ++x) CHECK(heights(x, 27) < -0.015);
    }
  }
}

TEST_CASE("under every model a box lies buried, and brings up a heap at repose as it rises") {
  auto const box_at = [](double seconds) {
    return placed(with_box({0, 0, 0}, {0.2, 0.2, 0.05}),
                  {0.22, 0.22, -0.13 + 0.3 * progress(seconds, 0.25, 1)});
  };
  for (char const* model : timeless_models) {
    INFO(model);
    Act act(level_ground(0.64, 0.64, 0.01), 0.01, box_at, {{"model", model}, {"substeps", "60"}});
    CHECK(std::ranges::count(act.play_until(0.25).layer(), 0) == 64 * 64);
    CHECK(act.simulation.at_rest());
    CHECK(act.play_until(2.5).highest_carried() - 0.22 == about(0.1 * std::tan(radians(34)), 0.15));
  }
}

TEST_CASE("wind blows over a buried box as over the ground beside it") {
  Act act(level_ground(64, 32, 1), 1,
          [](double) {
            return with_box({28, 12, -6}, {36, 20, -3});
          },
          {{"model", "dunes"}, {"dune-size", "10"}, {"edges", "wrap"}});
  Statistics const heights = statistics_of(act.play_until(2 * act.frame_time()).layer());
  CHECK(heights.max - heights.min < 0.3);
}

TEST_CASE(
    "without momentum too, schedules, patches and a run that resumes within a frame give the same bytes") {
  for (Settings const& settings :
       {Settings{{"model", "sand"}, {"substeps", "5"}, {"ball", "0.5,0.45,0.1,0.04,1"}},
        Settings{{"model", "sandpile8"}}}) {
    StateParts const expected = ploughing(settings).play_until(0.5).simulation.save();
    for (Tuning const tuning : {plain, Tuning{.schedule = ScheduleKind::tiles, .storage = Storage::patches}})
      CHECK((ploughing(settings, tuning).play_until(0.5).simulation.save() == expected));
    Act first = ploughing(settings);
    first.play_until(8.0 / 24).simulation.begin_frame(first.maps_at(9));
    first.simulation.advance(3);
    Act second = ploughing(settings);
    second.simulation.restore(first.simulation.save(), first.simulation.steps(), second.maps_at(8),
                              second.maps_at(9));
    CHECK((second.play_until(0.5).simulation.save() == expected));
  }
}

TEST_CASE("a collider that stays in the air changes no height") {
  Field<float> const column = round_column(40, 6, 9);
  Settings const settings{{"model", "sandpile4"}};
  Act act(
      column, 1,
      [](double seconds) {
        return sphere({900 * seconds, 20, 30}, 5, 4);
      },
      settings);
  CHECK(act.play_until(3.0 / 24).heights() == Take(column, 1, settings).run(3));
}

TEST_CASE("what touches sand gets avalanche, unless it gives a model or its substeps") {
  auto const model_of = [](Settings const& settings) { return settings[param::model]->name; };
  CHECK(model_of({}) == "sand");
  CHECK(model_of({{"collider", "a.obj"}}) == "avalanche");
  CHECK(model_of({{"ball", "1,1,1,1,1"}}) == "avalanche");
  CHECK(model_of({{"substeps", "9"}, {"collider", "a.obj"}}) == "sand");
  CHECK(model_of({{"collider", "a.obj"}, {"substeps", "9"}}) == "sand");
  CHECK(model_of({{"model", "gradient"}, {"collider", "a.obj"}}) == "gradient");
}

}  // namespace
}  // namespace slipface::test
