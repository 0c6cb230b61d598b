// Banks that stand and fall, and the options that say what the ground is made of.

#include "grid/statistics.hpp"
#include "scene/ground.hpp"
#include "support/findings.hpp"
#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

/// Of an upright wall, after Culmann.
double standing_height(double pascals, double density = 1600, double angle = 34) {
  return 4 * pascals / (density * 9.81) * std::tan(radians(45 + angle / 2));
}

/// A face of 75 degrees across the middle of a square map, turned by so many degrees.
Field<float> bank(int side, double cell, double height, double turn) {
  return generate({side, side}, [=](int x, int y) {
    double const across =
        ((x - side / 2.0) * std::cos(radians(turn)) + (y - side / 2.0) * std::sin(radians(turn))) * cell;
    return static_cast<float>(std::clamp(across * std::tan(radians(75)), 0.0, height));
  });
}

TEST_CASE("a bank stands under the height of an upright wall, falls well above it, and comes to rest") {
  for (double const pascals : {200, 2000}) {
    for (auto const& [side, turn] : {std::pair(64, 0.0), {64, 30}, {128, 30}}) {
      std::string const name = fmt::format("{} Pa, {} cells, turned {}", pascals, side, turn);
      INFO(name);
      double const height = standing_height(pascals);
      double const cell = 6.5 * height / side;
      Settings const settings = frames_of(std::sqrt(height)).set(control::cohesion, pascals);
      Field<float> const low = bank(side, cell, 0.9 * height, turn);
      CHECK(Take(low, cell, settings).run_to_rest(20) == low);
      Field<float> const tall = bank(side, cell, 1.8 * height, turn);
      Field<float> const fallen = Take(tall, cell, settings).run_to_rest(60);
      // The section that falls is a good part of the wedge above the talus.
      CHECK(distance_between(tall, fallen) / 2 * cell / side > 0.15 * height * height);
    }
  }
}

TEST_CASE("a bank of 75 degrees falls from a height between Culmann's for a wall and for that slope" *
          validates()) {
  Finding falls({"A damp bank of 75°: the height from which it falls, in upright walls", "1.7 (Culmann)",
                 "the strength's mean, by eye", 1});
  double const height = standing_height(600);
  for (int const seed : {1, 2, 3}) {
    auto const stands = [&](int tenths) {
      Field<float> const start = bank(64, height / 10, tenths * height / 10, 20);
      return Take(start, height / 10, frames_of(1).set(control::cohesion, 600).set(param::seed, seed))
                 .run(3) == start;
    };
    int tenths = 8;
    while (tenths < 20 && stands(tenths)) ++tenths;
    CHECK(falls(tenths / 10.0) > 1);
    CHECK(tenths <= 17);
  }
}

TEST_CASE("a bank breaks raggedly, by its seed, and runs out less far as its cohesion rises") {
  Field<float> const tall = bank(96, 0.02, 0.6, 0);
  auto const fallen = [&](double pascals, int seed) {
    return Take(tall, 0.02, frames_of(1).set(control::cohesion, pascals).set(param::seed, seed))
        .run_to_rest(60);
  };
  Field<float> const usual = fallen(400, 1);
  // The bank was the same all along, so any difference along it is the break's own.
  double raggedness = 0;
  for (int x = 48; x < 96; ++x) {
    Statistics const along = statistics_of(cropped(usual, {x, 0, x + 1, 96}));
    raggedness = std::max(raggedness, along.max - along.min);
  }
  CHECK(raggedness > 0.04);
  CHECK_FALSE(usual == fallen(400, 2));
  auto const apron = [](Field<float> const& heights) { return total(cropped(heights, {0, 0, 44, 96})); };
  CHECK(apron(fallen(100, 1)) > apron(usual));
  CHECK(apron(usual) > apron(fallen(800, 1)));
}

TEST_CASE("a bank leaves a scarp above lumpy debris, and no spires") {
  double const cell = standing_height(600) / 25;
  Field<float> const end =
      Take(generate(
               {150, 60},
               [&](int x, int) { return static_cast<float>(cell * std::clamp(4.5 * (x - 70), 0.0, 47.0)); }),
           cell, frames_of(1).set(control::cohesion, 600))
          .run_to_rest(60);
  int rows_with_scarp = 0;
  double tallest_spire = 0;
  for (int y = 0; y < end.height(); ++y) {
    bool has_scarp = false;
    for (int x = 2; x < end.width() - 2; ++x) {
      has_scarp = has_scarp || (end(x, y) > 45 * cell && end(x, y) - end(x - 2, y) > 5 * cell);
      tallest_spire = std::max<double>(tallest_spire, end(x, y) - std::max(end(x - 2, y), end(x + 2, y)));
    }
    rows_with_scarp += has_scarp ? 1 : 0;
  }
  CHECK(rows_with_scarp > 40);
  CHECK(statistics_of(end).max < 48 * cell);
  CHECK(tallest_spire < 3 * cell);
  int lumps = 0;
  for (int y = 1; y < end.height() - 1; ++y)
    lumps += end(66, y) > std::max(end(66, y - 1), end(66, y + 1)) ? 1 : 0;
  CHECK(lumps >= 5);
}

TEST_CASE("a map of wetness holds a wall where it is damp, lets it fall where it is dry, and may dry out") {
  Field<float> const wall = bank(64, 0.01, 0.2, 0);
  Field<float> const half = generate(wall.size(), [](int, int y) { return y < 32 ? 1.0F : 0.0F; });
  Take take(wall, 0.01, frames_of(1), Maps().set(control::wetness, half));
  Field<float> const end = take.run_to_rest(60);
  CHECK(end(38, 4) == wall(38, 4));
  CHECK(end(38, 60) < 0.7 * wall(38, 60));
  take.run_to(Maps(take.simulation.maps()).set(control::wetness, {wall.size(), 0}));
  CHECK(take.run_to_rest(60)(38, 4) < 0.7 * wall(38, 4));
}

TEST_CASE("snow clings to rock that is far steeper than its repose") {
  Field<float> const peak =
      generate({48, 48}, [](int x, int y) { return static_cast<float>(-1.7 * std::hypot(x - 24, y - 24)); });
  Settings const settings = frames_of(1).set(param::material, "snow");
  CHECK(Take(peak, 1, Settings(settings).set(param::sand_depth, 1)).run_to_rest(20) == peak);
  CHECK(Take(peak, 1, Settings(settings).set(param::sand_depth, 15)).run(5)(24, 24) < -2);
}

TEST_CASE("wetness runs from dry sand to damp sand, and other options win") {
  Workplace const place;
  place.put("in.exr", bank(40, 0.02, 0.9, 20));
  place.put("white.exr", Field<float>({40, 40}, 1));
  auto const fall_with = [&](std::string const& options) {
    place.run("run in.exr -o out --model avalanche --cell-size 0.02 --frames 12-12 " + options);
    return place.field("out/height.0012.exr");
  };
  Field<float> const damp = fall_with("--material damp-sand");
  CHECK(fall_with("--wetness 1") == damp);
  CHECK(fall_with("--wetness 0") == fall_with(""));
  CHECK(fall_with("--wetness 1 --cohesion 0") == fall_with("--angle 45 --stop-angle 37"));
  CHECK(distance_between(fall_with("--wetness white.exr"), damp) <
        0.05 * distance_between(place.field("in.exr"), damp));
  CHECK(distance_between(fall_with("--material damp-sand --cohesion white.exr --cohesion-scale 600"), damp) <
        0.05 * distance_between(place.field("in.exr"), damp));
}

TEST_CASE("ground that cannot be, and cohesion that would be ignored, are refused") {
  Workplace const place;
  place.put("in.exr", hill());
  place.put("negative.exr", Field<float>({40, 24}, -5));
  for (auto const& [options, words] :
       std::map<std::string, std::string>{{"--cohesion=-1", "out of range"},
                                          {"--cohesion negative.exr", "not negative"},
                                          {"--drag=-0.1", "out of range"},
                                          {"--wetness 1.5", "out of range"},
                                          {"--wetness 1 --material snow", "is for sand"},
                                          {"--ball 9,9,90,2,900 --packed-density 1500", "under the density"},
                                          {"--model sand --cohesion 600", "needs --model avalanche"},
                                          {"--model dunes --wetness 1", "needs --model avalanche"}})
    place.refuses("run in.exr -o out --model avalanche " + options, words);
}

TEST_CASE("without cohesion its planes are not there, whatever the material under another model") {
  auto const has_strength = [](Settings const& settings) {
    return rule_for(Scene(settings, {.surface = Map(hill())}).sandbox()).uses(plane::talus);
  };
  CHECK(has_strength({{"model", "avalanche"}, {"material", "snow"}}));
  CHECK_FALSE(has_strength({{"model", "avalanche"}, {"material", "snow"}, {"cohesion", "0"}}));
  CHECK_FALSE(has_strength({{"model", "avalanche"}}));
  CHECK_FALSE(has_strength({{"material", "snow"}}));
}

}  // namespace
}  // namespace slipface::test
