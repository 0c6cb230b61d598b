// The kernels that draw solids, displace sand and land it, beside tests/reference/solids.cpp.

#include "base/hash.hpp"
#include "contact/displace/displacer.hpp"
#include "reference/solids.hpp"
#include "support/acts.hpp"
#include "support/reference.hpp"

namespace slipface::test {
namespace {

/// The sum of the differences, as a share of the sand that the reference lays down.
double miss_of(Field<float> const& found, reference::Grid<double> const& expected) {
  Field<float> const wanted = as_field<float>(expected);
  return distance_between(found, wanted) / total(wanted);
}

TEST_CASE(
    "each cell has the underside and the top that a ray finds, on parts that overlap and are wound either "
    "way") {
  constexpr double cell = 0.25;
  for (int seed = 0; seed < 6; ++seed) {
    CAPTURE(seed);
    auto const luck = [seed](int what) { return random_share(seed, what); };
    Mesh mesh = placed(
        with_box({-4, -1 - luck(0), -1}, {1, 2, 1 + luck(1)}, sphere({1.5, luck(2), 0.5}, 2 + luck(3), 7)),
        {7 + luck(4), 5 + luck(5), -9}, 360 * luck(6));
    for (Corners& corners : mesh.triangles) std::swap(corners[0], corners.at(seed % 2));
    std::vector<reference::Triangle> triangles;
    for (auto const& [a, b, c] : mesh.triangles)
      triangles.push_back({scaled(mesh.vertices[a], 1 / cell), scaled(mesh.vertices[b], 1 / cell),
                           scaled(mesh.vertices[c], 1 / cell)});

    // A solid that starts buried leaves the ground at its underside, and carries the sand over its top.
    Act act(level_ground(15, 11, cell), cell, [&](double) { return mesh; });
    Field<float> const undersides = act.heights();
    Field<float> tops(undersides.size(), 0);
    for (CarriedCell const& each : take_snapshot(act.simulation, {}).carried)
      tops(each.x, each.y) =
          static_cast<float>(act.simulation.scene().codec().to_height(each.surface - each.depth));
    int covered = 0;
    int wrong = 0;
    for (int y = 0; y < tops.height(); ++y) {
      for (int x = 0; x < tops.width(); ++x) {
        // Corners are rounded to 256ths of a cell, so any answer from so near the middle will do.
        Box spans;
        for (double const across : {0.496, 0.504}) {
          for (double const down : {0.496, 0.504}) {
            auto const span =
                reference::span_at(triangles, x + across, y + down).value_or(reference::Span{0, 0});
            spans.add({span.underside * cell, span.top * cell, 0});
          }
        }
        spans = spans.grown(1e-3);
        covered += spans.high[0] < 0 ? 1 : 0;
        wrong += undersides(x, y) < spans.low[0] || undersides(x, y) > spans.high[0] ||
                         tops(x, y) < spans.low[1] || tops(x, y) > spans.high[1]
                     ? 1
                     : 0;
      }
    }
    CHECK(covered > 250);
    CHECK(wrong == 0);
  }
}

TEST_CASE("stamped sand comes up where the reference has it, in the mean over seeds") {
  Size const size{76, 68};
  // An L, with one arm deeper than the other.
  Field<float> const depths = generate(size, [](int x, int y) {
    return Rect{24, 24, 52, 32}.contains(x, y) ? 3.0F : Rect{24, 32, 34, 44}.contains(x, y) ? 7.0F : 0.0F;
  });
  Shape const stamp({.underside = mapped(depths, [](float depth) { return depth > 0 ? -depth : NAN; })});
  constexpr int seeds = 24;
  Field<float> mean(size, 0);
  for (int seed = 0; seed < seeds; ++seed) {
    // Nothing slides at this slope.
    Take take({size, 0}, 1,
              Settings{{"model", "sand"}, {"slope", "50"}, {"substeps", "1"}}.set(param::seed, seed),
              {.colliders = {stamp}});
    mean = mapped(mean, take.run(),
                  [](float sum, float height) { return sum + std::max(height, 0.0F) / seeds; });
  }
  CHECK(miss_of(mean, reference::heave_around(
                          as_grid(mapped(depths, [](float depth) { return double{depth}; })))) < 0.08);
}

TEST_CASE("parcels land in the bells of the reference") {
  Take take({{64, 48}, 0}, 1, {{"ball", "60,44,50,2,1"}});
  Simulation& simulation = take.simulation;
  contact::Units const units(simulation);
  contact::Workspace workspace(simulation, units, 1);
  contact::Bodies const bodies(simulation, workspace, units);
  contact::Parcels parcels(workspace, units, simulation.scene().settings());
  contact::Packing const packing(simulation.board(), simulation.scene());
  reference::Grid<double> expected = as_grid(Field<double>({64, 48}, 0));
  std::vector<contact::Parcel> cloud;
  // Two overlap, and two lie across the borders of squares.
  for (auto const& [x, y, volume] :
       std::vector<Point>{{10.3, 9.9, 0.1}, {15.8, 32.1, 2}, {19.5, 30.2, 6}, {47.9, 16.4, 14}}) {
    reference::land(expected, x, y, volume);
    cloud.push_back(
        {.place = {contact::real(x), contact::real(y), contact::real(units.on_grid({})[2] / units.quanta())},
         .age = 1,
         .amount = static_cast<int>(volume * units.quanta())});
  }
  parcels.write(cloud);
  contact::Status const status{.parcels = 4, .live_parcels = 4};
  device().write(workspace.status, &status, sizeof status);
  workspace.press.dt = 0.1F;
  ++workspace.press.stamp;
  contact::Displacer(workspace, bodies, parcels, packing, units).press({});
  CHECK(workspace.read_status().live_parcels == 0);
  CHECK(miss_of(take.heights(), expected) < 0.002);
}

}  // namespace
}  // namespace slipface::test
