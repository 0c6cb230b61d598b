#include "grid/statistics.hpp"
#include "support/desert.hpp"
#include "support/findings.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// In degrees: the slope that a hundredth of the ground that faces that way exceeds.
double steep_side(Field<float> const& heights, double facing_degrees) {
  std::vector<double> slopes;
  for (int y = 0; y < heights.height(); ++y) {
    for (int x = 0; x < heights.width(); ++x) {
      auto const [right, up] = rise_at(heights, x, y);
      if (right * std::cos(radians(facing_degrees)) + up * std::sin(radians(facing_degrees)) < -1e-3)
        slopes.push_back(degrees(std::atan(std::hypot(right, up))));
    }
  }
  std::ranges::sort(slopes);
  return slopes.at(slopes.size() * 99 / 100);
}

double mean_within(Field<float> const& field, Rect area) {
  return statistics_of(cropped(field, area)).mean();
}

TEST_CASE("a heap on rock becomes a barchan, with its horns downwind") {
  Size const size{160, 96};
  Field<float> const heights = Take(heap_at(size, 30, 48, 6), 1, windy("110d"), on_level_rock(size)).run();
  auto const front_of = [&](int y) {
    int x = size.width - 1;
    while (x > 0 && heights(x, y) < 0.2) --x;
    return x;
  };
  int upper = 0;
  int lower = 0;
  for (int y = 1; y < 40; ++y) {
    upper = std::max(upper, front_of(48 - y));
    lower = std::max(lower, front_of(48 + y));
  }
  CHECK(front_of(48) > 80);
  CHECK(upper > front_of(48) + 8);
  CHECK(std::abs(upper - lower) <= 2);
}

TEST_CASE("one wind raises crests across it, with a gentle back and a lee at repose" * validates()) {
  Finding across({"Dunes in one wind: their crests, in degrees from across it", "0", "nothing", 0});
  Finding back({"Dunes in one wind: their backs, in degrees", "under 20", "the wind's constants", 0});
  Finding lee({"Dunes in one wind: their lee, in degrees over repose", "0", "the wind's constants", 1});
  for (auto const& [wind, angle] : {std::pair(90.0, 34.0), {225, 34}, {-22, 34}, {160, 29}}) {
    double const toward = wind;
    CAPTURE(toward);
    Field<float> const heights =
        Take(rough_bed({127, 118}), 1, windy("300d", wind).set(param::angle, angle)).run();
    CHECK(across(crests_off(heights, wind + 90)) < 10);
    CHECK(back(steep_side(heights, wind + 180)) < 20);
    CHECK(std::abs(lee(steep_side(heights, wind) - angle)) < 3);
  }
}

TEST_CASE("two winds raise crests across their mean when 60 degrees apart, and along it when 120" *
          validates()) {
  Finding off(
      {"Dunes in two winds: their crests, in degrees from the rule",
       "across the mean of winds 60° apart, and along that of winds 120° apart (Rubin and Hunter, 1987): 0",
       "nothing", 0});
  for (double const mean : {0.0, 25.0, 135.0}) {
    for (double const half : {30.0, 60.0}) {
      CAPTURE(mean);
      CAPTURE(half);
      Maps const maps{.wind = Sealed(WindRecord{"", {{3600, 10, mean + half}, {3600, 10, mean - half}}})};
      Field<float> const heights = Take(rough_bed({128, 128}), 1, recorded("500d"), maps).run();
      CHECK(off(crests_off(heights, half == 30 ? mean + 90 : mean)) < 10);
      CHECK(std::ranges::max(heights) - std::ranges::min(heights) > 3);
    }
  }
}

TEST_CASE("a ridge's speed goes as one over its height" * validates()) {
  auto const speed_times_height = [](double height) {
    Field<float> const across = heap_at({448, 1}, 90, 0, height);
    Take take(generate({448, 4}, [&](int x, int) { return across(x, 0); }), 1, windy("100d"),
              on_level_rock({448, 4}));
    double const before = centre_of(take.run())[0];
    Field<float> const after = take.run();
    CHECK(std::abs(steep_side(after, 0) - 34) < 3);
    return (centre_of(after)[0] - before) / (100 * seconds_a_day) * std::ranges::max(after);
  };
  double const middling = speed_times_height(9);
  Finding product({"Dunes 4.5 and 18 m tall: speed × height, over that at 9 m", "1 (Bagnold)"});
  for (double const height : {4.5, 18.0})
    CHECK(product(speed_times_height(height) / middling) == about(1, 0.2));
}

TEST_CASE("twice the cells give dunes of the same height and spacing") {
  auto const measures = [](int cells) {
    Field<float> const heights = Take(rough_bed({160, 72}, cells), 1.0 / cells, windy("250d")).run();
    double const mean = statistics_of(heights).mean();
    double squares = 0;
    int crossings = 0;
    for (std::size_t i = 1; i < heights.cells(); ++i) {
      squares += std::pow(heights[i] - mean, 2);
      crossings += heights[i - 1] > mean && heights[i] <= mean ? 1 : 0;
    }
    auto const count = static_cast<double>(heights.cells());
    return std::array{std::sqrt(squares / count), count / cells / crossings};
  };
  auto const coarse = measures(1);
  auto const fine = measures(2);
  CHECK(coarse[0] > 0.5);
  for (int const i : {0, 1}) CHECK(fine.at(i) == about(coarse.at(i), 0.2));
}

TEST_CASE("a wind of 4 m/s, or full plant cover, moves nothing") {
  Field<float> const bed = rough_bed({48, 40});
  for (bool const planted : {false, true}) {
    Take take(bed, 1, windy("30d", 20).set(param::wind_speed, planted ? 15 : 4),
              Maps().set(control::vegetation, Field<float>(bed.size(), planted ? 1 : 0)));
    CHECK(take.run(2) == bed);
    CHECK(take.simulation.volume().held.at("airborne") == 0);
    CHECK(take.simulation.at_rest());
  }
}

TEST_CASE("plants trap what arrives, and starve the ground behind them") {
  Size const size{96, 16};
  Maps const maps = Maps().set(control::vegetation,
                               generate(size, [](int x, int) { return x >= 60 && x < 70 ? 1.0F : 0.0F; }));
  Field<float> const heights = Take(Field<float>(size, 0), 1, windy("5d"), maps).run();
  CHECK(mean_within(heights, {60, 0, 70, 16}) > 0.25);
  CHECK(mean_within(heights, {70, 0, 80, 16}) < -0.3);
}

TEST_CASE("an open edge brings in and lets out the flux of the law, at any speed, cell and direction") {
  // At 15 m/s the law gives 4.529 times the flux of 10.
  for (auto const& [speed, times, cell, wind] : {std::array{10.0, 1.0, 1.0, 0.0}, {15, 4.529, 0.5, 240}}) {
    Size const size{50, 44};
    Settings const settings = windy("20d", wind)
                                  .set(param::edges, "open")
                                  .set(param::wind_speed, speed)
                                  .set(param::sand_supply, 0.5);
    Take take(Field<float>(size, 0), cell, settings, on_level_rock(size));
    CHECK(std::ranges::max(take.run()) == 0);
    Volume const volume = take.simulation.volume();
    double const front = cell * (std::abs(std::cos(radians(wind))) * size.height +
                                 std::abs(std::sin(radians(wind))) * size.width);
    CHECK(volume.added_volume() == about(0.5 * times * flux_at_ten * 20 * seconds_a_day * front, 0.02));
    CHECK(volume.held.at("airborne") > 0);
    CHECK(volume.added - volume.removed == volume.held.at("airborne"));
  }
}

TEST_CASE("rock, frozen cells and colliders shelter their lee") {
  Size const size{110, 70};
  Rect const block{40, 29, 44, 41};
  auto const where = [&](float inside, float outside) {
    return generate(size, [&](int x, int y) { return block.contains(x, y) ? inside : outside; });
  };
  Mesh box = blade(44, 4, 29, 41, 0)->mesh;
  Shape const lid = blade(44, 4, 29, 41, 4);
  for (Point const& corner : lid->mesh.vertices) box.vertices.push_back(corner);
  box.triangles.insert(box.triangles.end(), {{4, 5, 6}, {4, 6, 7}});
  Mesh bridge = box;
  for (Point& corner : bridge.vertices) corner[2] += 9;

  // All have the same controls, so that they share their kernels.
  auto const lee_depth = [&](float rock, float frozen, ColliderShape collider) {
    Maps maps{.colliders = {Shape(std::move(collider))}};
    maps.set(control::bedrock, where(rock, 0)).set(control::mask, where(frozen > 0 ? 0 : 1, 1));
    Take take(
        where(rock + frozen, 0), 1,
        windy("60d").set(param::edges, "open").set(param::sand_supply, 0.5).set(param::collider_height, 4),
        maps);
    Field<float> const heights = take.run();
    static_cast<void>(take.simulation.volume());
    CHECK(mean_within(heights, {0, 0, 110, 8}) < 0.01);
    CHECK(mean_within(heights, block) == rock + frozen);
    return mean_within(heights, {46, 29, 60, 41});
  };
  CHECK(lee_depth(0, 4, {}) > 0.2);
  CHECK(lee_depth(0, 0, {.mesh = box}) > 0.2);
  CHECK(lee_depth(0, 0, {.underside = where(0, NAN)}) > 0.2);
  CHECK(lee_depth(0, 0, {.mesh = bridge}) == 0);
  Take rock(where(4, 0), 1, windy("60d").set(param::edges, "open").set(param::sand_supply, 0.5),
            Maps().set(control::bedrock, where(4, 0)));
  CHECK(mean_within(rock.run(), {46, 29, 60, 41}) > 0.2);
}

TEST_CASE("the wind's steps do not depend on how time is cut into frames") {
  Maps const maps{.wind = Sealed(WindRecord{"", {{5e4, 12, 10}, {2e4, 0, 0}, {3e4, 9, 100}}})};
  Take one(rough_bed({40, 36}), 1, recorded("64d"), maps);
  Take many(rough_bed({40, 36}), 1, recorded("4d"), maps);
  CHECK(one.run() == many.run(16));
  CHECK(one.simulation.steps() > 1000);
}

TEST_CASE("a shot in the wind has the same bytes on every schedule, and resumed at any step") {
  Size const size{45, 38};
  Maps maps{.colliders = {blade(20, 4, 8, 20, 2.5)},
            .wind = Sealed(WindRecord{"", {{2e5, 14, 10}, {4e5, 3, 0}, {2e5, 12, 200}}})};
  maps.set(control::mask, generate(size, [](int x, int y) { return x > 30 && y < 9 ? 0.0F : 1.0F; }));
  Settings const settings = recorded("3d")
                                .set(param::edges, "open")
                                .set(param::sand_supply, 0.3)
                                .set(param::sand_depth, 0.2)
                                .set(param::weathering, 0.1);
  Take whole(rough_bed(size), 1, settings, maps);
  whole.run(4);
  StateParts const expected = whole.simulation.save();
  for (ScheduleKind const schedule : all_schedules) {
    std::optional<Take> take(std::in_place, rough_bed(size), 1, settings, maps, Tuning{schedule});
    while (take->simulation.within_frame() || take->simulation.now().frames_begun < 4) {
      if (!take->simulation.within_frame()) take->simulation.begin_frame(take->simulation.maps());
      take->simulation.advance(29);
      StateParts const state = take->simulation.save();
      std::uint32_t const steps = take->simulation.steps();
      take.emplace(rough_bed(size), 1, settings, maps, Tuning{schedule});
      take->simulation.restore(state, steps, take->simulation.maps(), take->simulation.maps());
    }
    CHECK(take->simulation.save() == expected);
  }
}

TEST_CASE("the program says the frame time that it picks, and books the sand in the air") {
  Workplace const place;
  place.put("bed.exr", rough_bed({64, 48}));
  Finished const run =
      place.run("run bed.exr -o out --model dunes --edges wrap --frames 2 --layers height,airborne --json");
  Json const result = run.json();
  CHECK(run.says("--dune-size is 20 and --frame-time is 6.5d"));
  CHECK(result["steps"].get<double>() == about(200, 0.03));
  double const airborne = result["volume"]["airborne"];
  CHECK(airborne > 100);
  CHECK(total(place.field("out/airborne.0002.exr")) == doctest::Approx(airborne));
  CHECK(total(place.field("out/height.0002.exr")) + airborne == about(total(rough_bed({64, 48})), 1e-6));
}

TEST_CASE("what dunes cannot do is refused before anything is written") {
  Workplace const place;
  place.put("bed.exr", rough_bed({32, 32}));
  place.put("wind.csv", "time,speed,direction\n2024-01-01,9,270\n");
  for (auto const& [options, words] :
       std::map<std::string, std::string>{{"--dune-size 9.9", "under 10 cells"},
                                          {"--dune-size 1001", "limit of 1000"},
                                          {"--sand-supply 0.5", "--edges open"},
                                          {"--wind 3 --wind-strength 2", "would be ignored"},
                                          {"--wind-record wind.csv --wind 3", "exclude each other"},
                                          {"--wind-speed 9 --wind-record wind.csv", "exclude each other"},
                                          {"--substeps 50 --frame-time 10d", "--substeps 152"},
                                          {"--frame-time 30000y", "the limit is"}})
    place.refuses("run bed.exr -o out --model dunes --edges wrap --frames 1-20 " + options, words);
  place.refuses("settle bed.exr -o out/rest.exr --model dunes", "never comes to rest");
  place.refuses("run bed.exr -o out --wind-speed 12", "--model dunes");
  place.refuses("run bed.exr -o out --vegetation bed.exr", "--model dunes");
  place.refuses("run bed.exr -o out --layers airborne", "--model dunes");
  CHECK(!exists(place / "out/height.0001.exr"));
}

}  // namespace
}  // namespace slipface::test
