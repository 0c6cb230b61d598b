#include "sim/simulation.hpp"
#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

constexpr Size floor_size{96, 64};
constexpr float floor_level = 10;

/// A round foot whose sole is at `sole`.
Field<float> foot_at(double x, double y, double radius, float sole) {
  return mapped(disc(floor_size, x, y, radius, 1), [sole](int inside) { return inside != 0 ? sole : NAN; });
}

struct Pressed {
  Field<float> heights;
  Volume volume;
  std::vector<Ball> balls;
  bool at_rest;
};

/// Runs a frame for each shape after the first, and checks that none leaves sand above an underside.
Pressed press(std::vector<ColliderShape> const& shapes, Settings const& settings = {}) {
  Maps maps{.surface = std::make_shared<Field<float>>(floor_size, floor_level),
            .colliders = {std::make_shared<ColliderShape>(shapes[0])}};
  SceneEncoder const encoder(settings, maps, "floor");
  Simulation simulation(device(), encoder, fast, false);
  Field<float> heights;
  for (ColliderShape const& shape : std::span(shapes).subspan(1)) {
    maps.colliders = {std::make_shared<ColliderShape>(shape)};
    simulation.begin_frame(maps);
    simulation.advance(settings.substeps);
    heights = encoder.decode(simulation.solver().heights(), maps);
    if (settings.sand_depth) continue;
    CHECK(total(mapped(shape.underside, heights,
                       [](float sole, float height) { return height > sole ? 1.0F : 0.0F; })) == 0);
  }
  return {heights, Volume::of(encoder, simulation.solver().ledger(), simulation.solver().heights())};
}

Pressed stamp(Field<float> const& underside, Settings const& settings = {}) {
  return press({{.underside = underside}, {.underside = underside}}, settings);
}

Pressed drop(Field<float> const& ground, Ball const& ball, double eta) {
  Settings const settings{.physics = {.model = Model::gradient, .cell = {0.5, 0.5}},
                          .slope = slope_of(30),
                          .eta = eta,
                          .balls = {ball}};
  Maps const maps{.surface = std::make_shared<Field<float>>(ground)};
  SceneEncoder const encoder(settings, maps, "ground");
  Simulation simulation(device(), encoder, fast, false);
  for (int frame = 0; frame < 150; ++frame) {
    simulation.begin_frame(maps);
    simulation.advance(settings.substeps);
  }
  bool const at_rest = !simulation.solver().survey();
  if (at_rest) CHECK(total(simulation.newtons()) == doctest::Approx(ball.mass * gravity).epsilon(0.01));
  return {encoder.decode(simulation.solver().heights(), maps),
          Volume::of(encoder, simulation.solver().ledger(), simulation.solver().heights()),
          simulation.balls(), at_rest};
}

TEST_CASE("a round foot keeps the volume and leaves a round rim") {
  Pressed const result = stamp(foot_at(32, 32, 12, 7), {.substeps = 400});
  CHECK(result.volume.end == result.volume.start);
  CHECK(result.heights(32, 32) == 7);
  std::vector<double> radii;
  for (int angle = 0; angle < 360; angle += 5)
    radii.push_back(radius_at(result.heights, 32, radians(angle), floor_level + 1, 14));
  auto const [least, most] = std::minmax_element(radii.begin(), radii.end());
  CHECK(*least > 15);
  // The outline of the foot itself is only round to within a cell.
  CHECK(*most - *least < 1);
}

TEST_CASE("the ledger shows the share of a footprint that is compressed") {
  Field<float> const foot = foot_at(32, 32, 9, 8);
  double const displaced = total(mapped(foot, [](float sole) { return floor_level - sole; }));
  CHECK(stamp(foot, {.compress = 0.25}).volume.removed_volume() == doctest::Approx(displaced / 4));
  Pressed const snow = stamp(foot, {.compress = 1});
  CHECK(snow.volume.removed_volume() == displaced);
  CHECK(*std::max_element(snow.heights.begin(), snow.heights.end()) == floor_level);
}

TEST_CASE("a foot does not displace bedrock") {
  CHECK(stamp(foot_at(32, 32, 9, 2), {.sand_depth = 1}).heights(32, 32) == floor_level - 1);
}

TEST_CASE("a small collider that moves ten cells a frame leaves an unbroken track, as a map or as a mesh") {
  std::vector<ColliderShape> maps;
  std::vector<ColliderShape> blades;
  for (int frame = 0; frame <= 7; ++frame) {
    double const x = 10 + 10 * frame;
    maps.push_back({.underside = foot_at(x, 30, 3, 9)});
    blades.push_back({.mesh = {{{x, 9, 26}, {x, 9, 35}, {x, 30, 30}}, {{0, 1, 2}}}});
  }
  for (auto const& shapes : {maps, blades}) {
    Field<float> const heights = press(shapes, {.substeps = 4}).heights;
    for (int x = 12; x < 78; ++x) CHECK(heights(x, 30) < 9.5);
  }
}

TEST_CASE("a plough banks sand ahead of itself") {
  std::vector<ColliderShape> shapes;
  for (double const x : {20.0, 30.0, 40.0})
    shapes.push_back({.mesh = {{{x, 8, 20}, {x, 8, 44}, {x, 30, 32}}, {{0, 1, 2}}}});
  Field<float> const heights = press(shapes).heights;
  CHECK(heights(42, 32) > floor_level + 2);
  CHECK(heights(37, 32) < floor_level - 1);
}

TEST_CASE("a foot that lands far from the last one leaves no track between them") {
  ColliderShape const first{.underside = foot_at(10, 30, 3, 9)};
  CHECK(press({first, first, {.underside = foot_at(80, 30, 3, 9)}}).heights(45, 30) == floor_level);
}

TEST_CASE("a ball comes to rest in a crater, on a plane and on a heap, and sinks deeper as eta grows") {
  Field<float> const plane({48, 48}, 0);
  Field<float> const heap = generate({48, 48}, [](int x, int y) {
    return static_cast<float>(0.27 * std::max(0.0, 20 - std::hypot(x - 23.5, y - 23.5)));
  });
  for (Field<float> const* ground : {&plane, &heap}) {
    float const top = (*ground)(24, 24);
    Ball const ball{{12, 12, top + 3}, 2, 6000};
    Pressed const result = drop(*ground, ball, 1);
    CHECK(result.at_rest);
    CHECK(std::abs(result.balls[0].velocity[2]) < 1e-3);
    CHECK(result.volume.end == result.volume.start);
    CHECK(result.heights(24, 24) < top - 0.1);
    CHECK(result.heights(24, 24) < result.heights(26, 24));
    CHECK(drop(*ground, ball, 3).balls[0].position[2] < result.balls[0].position[2] - 0.05);
  }
}

TEST_CASE("a force pushes sand aside like the height of sand that weighs as much") {
  Workplace const place;
  place.put("in.exr", Field<float>({2, 1}, 0));
  place.put("force.exr", generate({2, 1}, [](int x, int) {
              return x == 0 ? static_cast<float>(4 * 1000 * gravity) : 0.0F;
            }));
  place.run(
      "run in.exr -o out --force force.exr --density 1000 --eta 2 --frames 1 --substeps 1 --schedule "
      "two-pass");
  CHECK(place.field("out/height.0001.exr")(1, 0) == doctest::Approx(1));
}

TEST_CASE("an impossible collider or ball gets a clear message") {
  Workplace const place;
  place.put("in.exr", Field<float>({16, 16}, 5));
  place.put("lid.exr", Field<float>({16, 16}, 4));
  place.put("a.obj", "v 0 0 0\nf 1 2 3\n");
  place.refuses("run in.exr -o out --collider lid.exr", "covers the whole map");
  place.refuses("run in.exr -o out --collider a.obj", "broken mesh");
  place.refuses("run in.exr -o out --ball 8,8,9,2,0.001", "unstable");
  place.refuses("run in.exr -o out --ball 80,8,9,2,100", "off the map");
  CHECK(place.files("out").empty());
}

TEST_CASE("contact gives the stored checksum on every schedule") {
  for (ScheduleKind const schedule : all_schedules)
    CHECK(contact_checksum(device(), {schedule}) == reference_contact_checksum);
}

}  // namespace
}  // namespace slipface::test
