// Sand in the air, craters, and the balls that make them.

#include "reference/flight.hpp"
#include "base/bytes.hpp"
#include "support/acts.hpp"
#include "support/findings.hpp"

namespace slipface::test {
namespace {

/// A ball 5 cm across, just over the middle of a square map.
Take impact(double density_ratio, int side, double cell, Settings settings = {}) {
  double const middle = side * cell / 2;
  Ball const ball{
      {middle, middle, 0.0255}, 0.025, density_ratio * 1600 * std::numbers::pi * std::pow(0.05, 3) / 6};
  Settings const all = settings.set(param::ball, Ball::to_text(ball));
  return {Field<float>({side, side}, 0), cell, all};
}
/// As if it had fallen from so many diameters up.
void throw_down(Take& take, double fall) {
  throw_ball(take.simulation, 0, balls_of(take.simulation)[0].position,
             {0, 0, -std::sqrt(2 * 9.81 * fall * 0.05)});
}

TEST_CASE("a crater is as wide and as deep as in the laboratory, and round" * validates()) {
  Finding wide({"A ball's crater: its width, over the law",
                "0.92 (ρb / (ρ μ²))^¼ D^¾ H^¼ (Uehara, Ambroso, Ojha and Durian, 2003): 1",
                "the bowl's size"});
  Finding deep({"A ball's depth, over the law",
                "0.14 / μ · √(ρb / ρ) · D^⅔ · H^⅓ (Uehara and others, 2003): 1", "the sand's resistance"});
  struct Drop {
    double ratio, fall, cell, angle;
  };
  for (Drop const drop : {Drop{0.5, 10, 0.004, 34},
                          {0.5, 60, 0.005, 34},
                          {2, 30, 0.003, 28},
                          {4, 10, 0.005, 34},
                          {4, 60, 0.007, 34}}) {
    CAPTURE(drop.ratio);
    CAPTURE(drop.fall);
    int const side = 2 * static_cast<int>(0.36 / drop.cell);
    Take take = impact(drop.ratio, side, drop.cell, Settings().set(param::angle, drop.angle));
    throw_down(take, drop.fall);
    Field<float> const crater = take.run_to_rest(200);
    double const depth = 0.025 - balls_of(take.simulation)[0].position[2];
    double const fall = drop.fall * 0.05 + depth;
    double const friction = slope_of(drop.angle);
    // From crest to crest, along the axes or along the diagonals.
    auto const width_toward = [&](int degrees) {
      std::vector<double> profile(10 * (side / 2 - 2));
      for (int i = 0; i < std::ssize(profile); ++i) {
        for (int ray = 0; ray < 44; ++ray) {
          double const angle = radians(degrees + 90 * (ray % 4) + 3 * (ray % 11 - 5));
          profile[i] += sample(crater, side / 2.0 - 0.5 + 0.1 * i * std::cos(angle),
                               side / 2.0 - 0.5 + 0.1 * i * std::sin(angle));
        }
      }
      return 0.2 * drop.cell * static_cast<double>(std::ranges::max_element(profile) - profile.begin());
    };
    CHECK(std::abs(
              wide(width_toward(0) /
                   (0.92 * std::pow(drop.ratio / (friction * friction) * std::pow(0.05, 3) * fall, 0.25))) -
              1) < 0.25);
    CHECK(std::abs(width_toward(45) / width_toward(0) - 1) < 0.05);
    CHECK(std::abs(deep(depth / (0.14 / friction * std::sqrt(drop.ratio) * std::cbrt(0.05 * 0.05 * fall))) -
                   1) < 0.35);
  }
}

TEST_CASE("sand closes over a ball that has gone deep, and with no spray nothing is thrown") {
  Take take = impact(8, 100, 0.005, Settings().set(param::spray, 0));
  throw_down(take, 60);
  take.run(1);
  for (Grain const& grain : take_snapshot(take.simulation, {}).grains) REQUIRE(grain.velocity[1] < 0.1);
  take.run_to_rest(200);
  CHECK(take_snapshot(take.simulation, {}).heights_in(Rect::of_cell(50, 50))[0] >
        balls_of(take.simulation)[0].position[2] + 0.025);
}

TEST_CASE("parcels fly as the reference has them, under gravity, drag and wind, and keep their ids") {
  Take take = impact(4, 200, 0.005, Settings().set(param::wind, 90).set(param::edges, "open"));
  throw_down(take, 60);
  take.run(3);
  std::map<int, Grain> before;
  for (Grain const& grain : take_snapshot(take.simulation, {}).grains)
    CHECK(before.emplace(grain.id, grain).second);
  take.run(2);
  int followed = 0;
  for (Grain const& grain : take_snapshot(take.simulation, {}).grains) {
    if (!before.contains(grain.id) || before[grain.id].position[1] < 0.05) continue;
    auto const [x, y, z] = before[grain.id].position;
    auto const [vx, vy, vz] = before[grain.id].velocity;
    // Grains differ in their drag, from half the usual to one and a half times it.
    double miss = HUGE_VAL;
    for (int percent = 45; percent <= 155; percent += 5) {
      reference::Flight const end =
          reference::flown({x, y, z, vx, vy, vz}, 2.0 / 24, 0.002 * percent, {0, 0, -3});
      miss = std::min(miss, std::hypot(end[0] - grain.position[0], end[1] - grain.position[1],
                                       end[2] - grain.position[2]));
    }
    REQUIRE(miss < 0.001);
    REQUIRE(grain.age - before[grain.id].age == about(2.0 / 24, 0.001));
    ++followed;
  }
  CHECK(followed > 1000);
}

TEST_CASE("parcels leave by an open edge, come round a wrapped one, and stay within a closed one") {
  for (Edges const edges : all_edges) {
    Take take(Field<float>({120, 60}, 0), 0.005,
              Settings().set(param::edges, edges).set(param::ball, "0.08,0.15,1,0.025,0.4"));
    Field<float> const end = take.run_to_rest(200);
    CHECK((take.simulation.volume().removed > 0) == (edges == Edges::open));
    CHECK((total(cropped(end, {105, 0, 120, 60})) > 2 * total(cropped(end, {80, 0, 95, 60}))) ==
          (edges == Edges::wrap));
  }
}

TEST_CASE("with few slots parcels grow, and damp ground leaves as fewer and larger ones") {
  auto const curtain = [](Settings const& settings) {
    Take take = impact(4, 140, 0.005, settings);
    throw_down(take, 60);
    take.run(3);
    auto const count = static_cast<double>(take_snapshot(take.simulation, {}).grains.size());
    return std::pair(count, take.simulation.volume().held_volume("airborne") / count);
  };
  auto const [count, size] = curtain({});
  auto const [few, large] = curtain({{"max-grains", "2000"}});
  CHECK(few <= 2000);
  CHECK(large > 3 * size);
  auto const [clumps, clump_size] = curtain({{"material", "damp-sand"}});
  CHECK(clumps < count / 2);
  CHECK(clump_size > 1.5 * size);
}

TEST_CASE("a wheel that spins on the spot digs in, and throws its sand behind it") {
  Mesh tyre = wheel(0.3, 0.2);
  for (int lug = 0; lug < 18; ++lug)
    tyre = placed(with_box({0.29, -0.1, -0.02}, {0.32, 0.1, 0.02}, tyre), {}, 20);
  Act act(level_ground(3.2, 1.2, 0.02), 0.02, [&](double t) {
    return placed(tyre, {2.4, 0.6, 0.32 - 0.1 * t}, -800 * t);
  });
  Field<float> const ground = act.play_until(1).layer();
  CHECK(ground(120, 30) < -0.07);
  CHECK(total(cropped(ground, {0, 0, 95, 60})) > 5 * total(cropped(ground, {145, 0, 160, 60})));
  CHECK(total(cropped(ground, {0, 0, 95, 60})) * 0.02 * 0.02 + act.held("airborne") > 0.0004);
}

TEST_CASE("grains ride a slide with lasting ids, in the program's files") {
  Workplace const place;
  place.put("in.exr", round_column(81, 12, 1.5));
  place.run("run in.exr -o out --model avalanche --cell-size 0.1 --frames 10-11 --grains");
  auto const grains_of = [&](int frame) {
    std::string const bytes = place.bytes(fmt::format("out/grains.{:04}.ply", frame));
    std::string_view const end =
        "property int id\nproperty float radius\nproperty float age\nproperty float flying\nend_header\n";
    std::map<int, Grain> grains;
    for (Grain const& grain : unpacked<Grain>(bytes.substr(bytes.find(end) + end.size())))
      grains[grain.id] = grain;
    return grains;
  };
  std::map<int, Grain> const before = grains_of(10);
  Field<float> const surface = place.field("out/height.0011.exr");
  double travel = 0;
  double miss = 0;
  for (auto const& [id, grain] : grains_of(11)) {
    REQUIRE(std::abs(grain.position[1] -
                     sample(surface, grain.position[0] / 0.1 - 0.5, grain.position[2] / 0.1 - 0.5)) < 0.04);
    if (!before.contains(id)) continue;
    double const move = grain.position[0] - before.at(id).position[0];
    travel += std::abs(move);
    miss += std::abs(move - (grain.velocity[0] + before.at(id).velocity[0]) / 48);
  }
  CHECK(travel > 10);
  CHECK(miss < 0.05 * travel);
  place.refuses("run in.exr -o out --grains", "needs --model avalanche");
  place.refuses("run in.exr -o out --model avalanche --ball 9,9,9,2,99 --spray=-1", "out of range");
}

TEST_CASE("balls that lie on each other come to rest near the surface") {
  for (int const count : {2, 40}) {
    Settings settings = frames_of(0.25);
    for (int i = 0; i < count; ++i)
      settings.set(param::ball,
                   fmt::format("{},{},{},0.15,0.5", 0.3 + 0.3 * (i / 2 % 3), 0.3 + 0.3 * (i / 6 % 3),
                               0.15 + 0.31 * (i % 2 + (i < 18 ? 0 : 2))));
    Take take(Field<float>({48, 48}, 0), 0.05, settings);
    take.run_to_rest(120);
    for (Ball const& ball : balls_of(take.simulation)) CHECK(ball.position[2] > 0.1);
  }
}

TEST_CASE("on a map that wraps, a ball presses both sides of the seam and comes round") {
  Take take(Field<float>({48, 48}, 0), 0.05,
            frames_of(0.25).set(param::edges, "wrap").set(param::ball, "0,1.2,1,0.2,100"));
  Field<float> const crater = take.run_to_rest(40);
  CHECK(crater(0, 24) < -0.1);
  CHECK(std::abs(crater(47, 24) - crater(0, 24)) < 0.02);
  throw_ball(take.simulation, 0, {2.2, 0.4, 3}, {2, 0, 0});
  take.run(2);
  CHECK(balls_of(take.simulation)[0].position[0] == doctest::Approx(0.8));
}

TEST_CASE("a slide carries a ball along") {
  Field<float> const dam = ground_of(4, 0.8, 0.02, [](double x, double) { return x < 0.8 ? 0.9 : 0; });
  Take take(dam, 0.02, frames_of(0.25).set(param::ball, "1.1,0.4,0.06,0.06,0.5"));
  take.run_to_rest(80);
  CHECK(balls_of(take.simulation)[0].position[0] > 1.3);
}

TEST_CASE("the run says so when a ball falls through no data") {
  Workplace const place;
  place.put("in.exr",
            mapped(disc({32, 32}, 16, 16, 8, 1.0F), [](float hole) { return hole > 0 ? NAN : 1.0F; }));
  CHECK(
      place.run("run in.exr -o out --model avalanche --cell-size 0.05 --frames 24-24 --ball 0.8,0.8,2,0.2,99")
          .says("ball 0 has fallen through"));
}

}  // namespace
}  // namespace slipface::test
