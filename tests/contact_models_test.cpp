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
      INFO(fmt::format("{} with {} substeps", model, substeps));
      Field<float> const heights =
          ploughing({{"model", model}, {"substeps", substeps}}).play_until(1).layer();
      CHECK(statistics_of(heights).max > 0.7 * heap);
      CHECK(statistics_of(heights).max < 2 * heap);
      for (int x = 25; x < 55; ++x) CHECK(heights(x, 27) < -0.01);
    }
  }
}

TEST_CASE("under every model a box lies buried, and brings up a heap at repose as it rises") {
  auto const box_at = [](double seconds) {
    return placed(with_box({0, 0, 0}, {0.2, 0.2, 0.05}),
                  {0.22, 0.22, -0.13 + 0.3 * progress(seconds, 0.25, 1)});
  };
  for (char const* model : timeless_models) {
    INFO(std::string(model));
    Act act(level_ground(0.64, 0.64, 0.01), 0.01, box_at, {{"model", model}, {"substeps", "60"}});
    CHECK(std::ranges::count(act.play_until(0.25).layer(), 0) == 64 * 64);
    CHECK(act.simulation.at_rest());
    CHECK(act.play_until(2.5).highest_carried() - 0.22 == about(0.1 * std::tan(radians(34)), 0.15));
  }
}

TEST_CASE("dunes pass over a buried box as if it were not there, and the wind bares one that they leave") {
  Field<float> const waves =
      ground_of(64, 32, 1, [](double x, double) { return 0.6 * std::sin(x / 32 * std::numbers::pi); });
  Settings const settings{{"model", "dunes"}, {"dune-size", "10"}, {"edges", "wrap"}};
  Field<float> const free = Take(waves, 1, settings).run(3);
  Act deep(
      waves, 1,
      [](double) {
        return with_box({28, 12, -6}, {36, 20, -3});
      },
      settings);
  CHECK(distance_between(deep.play_until(3 * deep.frame_time()).layer(), free) <
        0.05 * distance_between(waves, free));
  // On the back of the wave, which the wind wears down.
  Act shallow(
      waves, 1,
      [](double) {
        return with_box({2, 12, -6}, {8, 20, 0});
      },
      settings);
  double const cover = shallow.held("carried");
  CHECK(shallow.play_until(3 * shallow.frame_time()).held("carried") < 0.5 * cover);
}

TEST_CASE("the rim of a deep stamp has no weave") {
  Act act(level_ground(100, 100, 1), 1,
          [](double seconds) {
            return placed(with_box({34, 34, 0}, {66, 66, 40}), {0, 0, -40 * seconds});
          },
          {{"model", "sand"}});
  Field<float> const rim = act.play_until(0.5).layer();
  for (int y = 40; y < 60; ++y) {
    for (int x = 72; x < 90; ++x)
      REQUIRE(std::abs(rim(x - 1, y) + rim(x + 1, y) + rim(x, y - 1) + rim(x, y + 1) - 4 * rim(x, y)) < 0.8);
  }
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
