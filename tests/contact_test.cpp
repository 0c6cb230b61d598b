#include "contact/contact.hpp"
#include "contact/bodies/balls.hpp"
#include "contact/touch.hpp"
#include "sim/simulation.hpp"
#include "support/program.hpp"
#include "support/reference.hpp"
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

/// The height of the collider's lowest face over the middle of each cell, or NaN. A middle
/// that lies on an edge may belong to either side, and is left out. It shares nothing with the
/// product's rasteriser.
Field<float> sole_of(ColliderShape const& shape) {
  if (!shape.underside.empty()) return shape.underside;
  return generate(floor_size, [&](int column, int row) {
    double lowest = NAN;
    for (auto const& [first, second, third] : shape.mesh.triangles) {
      Point const a = shape.mesh.vertices[first];
      Point const b = shape.mesh.vertices[second];
      Point const c = shape.mesh.vertices[third];
      double const x = column + 0.5 - a[0];
      double const z = row + 0.5 - a[2];
      double const area = (b[0] - a[0]) * (c[2] - a[2]) - (c[0] - a[0]) * (b[2] - a[2]);
      if (area == 0) continue;
      double const to_b = (x * (c[2] - a[2]) - z * (c[0] - a[0])) / area;
      double const to_c = (z * (b[0] - a[0]) - x * (b[2] - a[2])) / area;
      if (std::min({to_b, to_c, 1 - to_b - to_c}) > 1e-9)
        lowest = std::fmin(lowest, a[1] + to_b * (b[1] - a[1]) + to_c * (c[1] - a[1]));
    }
    return static_cast<float>(lowest);
  });
}

/// The meshes of these tests have Y up, as files do.
Shape shape_of(ColliderShape const& shape) {
  return Shape({with_y_and_z_swapped(shape.mesh), shape.underside});
}

/// Runs a frame for each shape after the first, and checks that none leaves sand above an underside.
Pressed press(std::vector<ColliderShape> const& shapes, Settings const& settings = {}) {
  Maps maps{.surface = Map({floor_size, floor_level}), .colliders = {shape_of(shapes[0])}};
  Simulation simulation(device(), {Settings(settings).set(param::model, "sand"), maps}, fast);
  Field<float> heights;
  for (ColliderShape const& shape : std::span(shapes).subspan(1)) {
    maps.colliders = {shape_of(shape)};
    simulation.begin_frame(maps);
    simulation.advance();
    heights = simulation.scene().decode(simulation.solver().heights(), maps);
    if (settings.has(param::sand_depth)) continue;
    Field<float> const sole = sole_of(shape);
    // An upright blade covers the middle of no cell.
    if (shape.mesh.triangles.size() != 1)
      CHECK(total(mapped(sole, [](float height) { return height < floor_level ? 1.0F : 0.0F; })) > 0);
    // Corners are rounded to 256ths of a cell.
    CHECK(total(mapped(sole, heights,
                       [](float limit, float height) { return height > limit + 0.01F ? 1.0F : 0.0F; })) == 0);
  }
  return {heights, simulation.volume()};
}

/// An upright blade, with its edge at `x` and `depth` under the floor.
ColliderShape blade_at(double x, double depth, double from_z, double to_z) {
  double const edge = floor_level - depth;
  return {.mesh = {{{x, edge, from_z}, {x, edge, to_z}, {x, 30, (from_z + to_z) / 2}}, {{0, 1, 2}}}};
}

Pressed stamp(Field<float> const& underside, Settings const& settings = {}) {
  return press({{.underside = underside}, {.underside = underside}}, settings);
}

Pressed drop(Field<float> const& ground, Ball const& ball, double eta) {
  Settings settings{{"model", "gradient"}, {"angle", "30"}, {"ball", Ball::to_text(ball)}};
  Maps const maps{.surface = Map(ground)};
  Simulation simulation(device(), {settings.set(param::eta, eta), maps, {0.5, 0.5}}, fast);
  auto const is_still = [&] {
    return simulation.solver().at_rest() && std::abs(balls_of(simulation)[0].velocity[2]) < 1e-4;
  };
  for (int frame = 0; frame < 3000 && (frame < 150 || !is_still()); ++frame) {
    simulation.begin_frame(maps);
    simulation.advance();
  }
  bool const at_rest = simulation.solver().at_rest();
  CHECK(total(simulation.newtons()) == about(ball.mass * 9.81, 0.01));
  return {simulation.scene().decode(simulation.solver().heights(), maps), simulation.volume(),
          balls_of(simulation), at_rest};
}

TEST_CASE("balls that land on a slope match the reference") {
  Maps const maps{.surface = Map(generate({60, 30}, [](int x, int y) {
                    return static_cast<float>(0.2 * x + 0.01 * (y % 5) * y);
                  }))};
  Scene const scene(
      {{"model", "gradient"}, {"ball", "8,9,6.5,2.5,30000"}, {"ball", "21.3,12,12.2,3,200000"}, {"eta", "2"}},
      maps, {0.5, 0.75});
  Simulation simulation(device(), scene, fast);
  reference::Ground ground(givens_of(scene.sandbox()));
  std::vector<reference::Ball> balls{{{8, 9, 6.5}, 2.5, 30000}, {{21.3, 12, 12.2}, 3, 200000}};
  reference::BallWorld const world{scene.codec().quantum(), scene.codec().to_height(0), 1600, 2, 1.0 / 480};
  for (int step = 0; step < 400; ++step) {
    if (!simulation.within_frame()) simulation.begin_frame(maps);
    simulation.advance(1);
    reference::bounce(ground, balls, world);
    reference::substep(ground, step);
  }
  CHECK(simulation.solver().heights() == as_field<Quanta>(ground.heights));
  CHECK_FALSE(simulation.solver().heights() == scene.sandbox().heights);
  CHECK(simulation.board().read(plane::touched) == as_field<std::uint8_t>(ground.touched));
  for (std::size_t i = 0; i < balls.size(); ++i) CHECK(balls_of(simulation)[i].position == balls[i].position);
}

TEST_CASE("a tilted mesh leaves no sand above any of its faces") {
  auto const keel_at = [](double x) {
    return ColliderShape{
        .mesh = {{{x, 11, 20}, {x + 30, 9, 22}, {x + 12, 6, 31}, {x + 28, 12, 44}, {x - 2, 10, 40}},
                 {{0, 1, 2}, {1, 3, 2}, {3, 4, 2}, {4, 0, 2}}}};
  };
  CHECK(press({keel_at(10), keel_at(10), keel_at(17.3)}).heights(29, 30) < 6.5);
}

TEST_CASE("a round foot keeps the volume and leaves a round rim") {
  Pressed const result = stamp(foot_at(32, 32, 12, 7), {{"substeps", "400"}});
  CHECK(result.volume.end == result.volume.start);
  CHECK(result.heights(32, 32) == 7);
  std::vector<double> radii;
  for (int angle = 0; angle < 360; angle += 5)
    radii.push_back(radius_at(result.heights, 32, radians(angle), floor_level + 0.3, 18));
  auto const [least, most] = std::minmax_element(radii.begin(), radii.end());
  CHECK(*least > 19);
  // The outline of the foot itself is only round to within a cell, and heave is scattered.
  CHECK(*most - *least < 2);
}

TEST_CASE("the ledger shows the share of a footprint that is compressed") {
  Field<float> const foot = foot_at(32, 32, 9, 8);
  double const displaced = total(mapped(foot, [](float sole) { return floor_level - sole; }));
  CHECK(stamp(foot, {{"compress", "0.25"}}).volume.removed_volume() == doctest::Approx(displaced / 4));
  Pressed const snow = stamp(foot, {{"compress", "1"}});
  CHECK(snow.volume.removed_volume() == displaced);
  CHECK(*std::max_element(snow.heights.begin(), snow.heights.end()) == floor_level);
}

TEST_CASE("a foot does not displace bedrock") {
  CHECK(stamp(foot_at(32, 32, 9, 2), {{"sand-depth", "1"}}).heights(32, 32) == floor_level - 1);
}

TEST_CASE("a small collider that moves ten cells a frame leaves an unbroken track, as a map or as a mesh") {
  std::vector<ColliderShape> maps;
  std::vector<ColliderShape> blades;
  for (int frame = 0; frame <= 7; ++frame) {
    double const x = 10 + 10 * frame;
    maps.push_back({.underside = foot_at(x, 30, 3, 9)});
    blades.push_back(blade_at(x, 1, 26, 35));
  }
  for (auto const& shapes : {maps, blades}) {
    Field<float> const heights = press(shapes, {{"substeps", "4"}}).heights;
    for (int x = 12; x < 78; ++x) CHECK(heights(x, 30) < 9.5);
  }
}

TEST_CASE("a plough banks sand ahead of itself") {
  std::vector<ColliderShape> shapes;
  for (double const x : {20.0, 30.0, 40.0}) shapes.push_back(blade_at(x, 2, 20, 44));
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
  place.put("force.exr",
            generate({2, 1}, [](int x, int) { return x == 0 ? static_cast<float>(4 * 1000 * 9.81) : 0.0F; }));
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
  place.refuses("run in.exr -o out --collider lid.exr --model sand", "covers the whole map");
  place.refuses("run in.exr -o out --collider a.obj", "broken mesh");
  place.refuses("run in.exr -o out --model gradient --ball 8,8,9,2,0.001", "unstable");
  place.refuses("run in.exr -o out --ball 80,8,9,2,100", "off the map");
  CHECK(place.files("out").empty());
}

TEST_CASE("contact gives the stored checksum on every schedule") {
  for (ScheduleKind const schedule : all_schedules) {
    for (Model const* model : {&sand_model(), &avalanche_model(), &dunes_model()})
      CHECK(contact_checksum(device(), *model, {schedule}) == model->trials.contact.value().checksum);
  }
}

}  // namespace
}  // namespace slipface::test
