// Closed meshes under `avalanche`: buried, rising, carrying and pouring.

#include "contact/geometry/mesh_layout.hpp"
#include "grid/resample.hpp"
#include "support/acts.hpp"
#include "support/findings.hpp"
#include "support/reference.hpp"

namespace slipface::test {
namespace {

TEST_CASE("an object that lies still under level sand changes no height, and holds none of its own") {
  Act act(level_ground(0.5, 0.5, 0.01), 0.01, [](double) {
    return with_box({0.1, 0.1, -0.08}, {0.3, 0.4, -0.03});
  });
  CHECK(act.layer() == level_ground(0.5, 0.5, 0.01));
  CHECK(act.play_until(0.2).layer() == level_ground(0.5, 0.5, 0.01));
  CHECK(act.simulation.at_rest());
  CHECK(act.held("carried") / (0.2 * 0.3 * 0.03) == about(1, 0.001));
  CHECK(act.simulation.volume().start_volume / (0.2 * 0.3 * 0.05) == about(-1, 0.001));
  CHECK(std::isnan(act.layer(contact::carried_layer())(5, 5)));
  CHECK(act.layer(contact::carried_layer())(20, 20) == 0);
}

TEST_CASE("sand on a shelf that leans over a buried foot is carried, and is no part of the ground") {
  Field<float> const heaped = ground_of(
      0.5, 0.5, 0.01, [](double x, double y) { return x > 0.2 && x < 0.4 && y > 0.1 && y < 0.4 ? 0.32 : 0; });
  // The heap's lower part starts inside the shelf, which then rises clear.
  Act act(heaped, 0.01, [](double t) {
    return with_box({0.1, 0.15, -0.08}, {0.2, 0.35, -0.03},
                    with_box({0.2, 0.1, -0.002 + 0.2 * eased(t, 0, 0.3)}, {0.4, 0.4, 0.3}));
  });
  CHECK(act.play_until(0.5).highest_carried() > 0.31);
  CHECK(statistics_of(act.layer()).max < 0.05);
}

TEST_CASE("sand slides over a buried object as the reference has it slide over rock of that shape") {
  constexpr double cell = 0.01;
  Field<float> const tower = ground_of(
      0.48, 0.4, cell, [](double x, double y) { return std::hypot(x - 0.15, y - 0.18) < 0.07 ? 0.2 : 0; });
  for (double const pascals : {0, 60}) {
    Settings const settings = Settings().set(param::substeps, 34).set(control::cohesion, pascals);
    // Its top is a whole number of quanta.
    constexpr double top = -0x1p-7;
    Act act(
        tower, cell,
        [](double) {
          return with_box({0.17, 0.12, -0.05}, {0.33, 0.3, top});
        },
        settings);
    Field<float> const rock = ground_of(0.48, 0.4, cell, [](double x, double y) {
      return x > 0.17 && x < 0.33 && y > 0.12 && y < 0.3 ? top : -1;
    });
    Scene const scene(Settings(settings).set(param::model, "avalanche"),
                      Maps{.surface = Map(tower)}.set(control::bedrock, rock), {cell, cell});
    Field<float> const expected = scene.decode(reference_outcome(scene.sandbox(), 10).heights, scene.first());
    CHECK(expected(28, 18) > 0.005);
    CHECK(distance_between(act.play_until(10.0 / 24).layer(), expected) <
          0.002 * distance_between(expected, tower));
  }
}

TEST_CASE(
    "a ring that rises keeps a ridge at repose and sheds the rest, whatever the cells and the frame rate" *
    validates()) {
  Finding ridge({"A ring that rises out of sand: its ridge, over one at repose", "1"});
  auto const risen = [&](double cell, double fps) {
    Act act(
        level_ground(0.96, 0.96, cell), cell,
        [](double t) {
          return placed(ring(0.15, 0.28, -0.05, 0), {0.48, 0.48, -0.1 + 0.3 * progress(t, 0, 2)});
        },
        Settings().set(param::fps, fps));
    CHECK(act.play_until(1.2).held("airborne") > 0);
    Field<float> const ground = act.play_until(2).run_to_rest(600);
    CHECK(act.grains().empty());
    CHECK(std::abs(ridge((act.highest_carried() - 0.2) / (0.065 * slope_of(34))) - 1) < 0.2);
    CHECK(statistics_of(ground).max < 0.1);
    CHECK(act.layer() == ground);
    return resampled(ground, {48, 48});
  };
  Field<float> const usual = risen(0.02, 24);
  double const moved = distance_between(usual, Field<float>(usual.size(), 0));
  CHECK(distance_between(risen(0.02, 60), usual) < 0.15 * moved);
  CHECK(distance_between(risen(0.01, 24), usual) < 0.15 * moved);
}

TEST_CASE("a tray carries its heap 200 cells, and empties when it is tipped") {
  Field<float> const loaded = ground_of(1.6, 0.4, 0.005, [](double x, double y) {
    return std::max(std::abs(x - 0.2), std::abs(y - 0.2)) < 0.12
               ? 0.2 + 0.55 * std::max(0.0, 0.1 - std::hypot(x - 0.2, y - 0.2))
               : 0;
  });
  Act act(loaded, 0.005, [](double t) {
    return placed(with_box({-0.12, -0.12, -0.202}, {0.12, 0.12, 0}),
                  {0.2 + eased(t, 0.5, 3), 0.2, 0.2 + 0.2 * eased(t, 0, 0.5)}, -60 * eased(t, 3, 4));
  });
  double const load = act.play_until(0.5).held("carried");
  CHECK(load / (std::numbers::pi * 0.01 * 0.055 / 3) == about(1, 0.01));
  CHECK(act.play_until(3).highest_carried() - 0.4 > 0.9 * 0.055);
  CHECK(act.layer(contact::carried_layer())(240, 40) == about(act.highest_carried(), 0.004));
  CHECK(act.play_until(5.5).held("carried") < 0.02 * load);
}

TEST_CASE("a bucket comes out of a heap at least half full, and pours that out elsewhere") {
  Mesh bucket =
      with_box({-0.09, -0.08, 0}, {-0.08, 0.08, 0.1}, with_box({-0.08, -0.07, 0}, {0.08, 0.07, 0.01}));
  for (double const side : {-0.08, 0.07})
    bucket = with_box({-0.09, side, 0}, {0.08, side + 0.01, 0.1}, bucket);
  constexpr double capacity = 0.16 * 0.14 * 0.09;
  Act act(
      ground_of(1.4, 0.6, 0.01,
                [](double x, double y) { return 0.6 * std::max(0.0, 0.3 - std::hypot(x - 0.55, y - 0.3)); }),
      0.01, [&](double t) {
        return placed(
            bucket,
            {0.12 + 0.38 * eased(t, 0, 1.2) + 0.6 * eased(t, 2, 3.2), 0.3, 0.002 + 0.26 * eased(t, 1.2, 2)},
            25 * eased(t, 1.2, 2) - 95 * eased(t, 3.2, 4.2));
      });
  CHECK(act.play_until(3.2).held("carried") > 0.5 * capacity);
  CHECK(act.play_until(5).held("carried") < 0.1 * capacity);
  CHECK(total(cropped(act.layer(), {95, 0, 140, 60})) * 0.01 * 0.01 > 0.5 * capacity);
}

TEST_CASE("a mesh is a solid whatever its winding and its seams, and still one with a hole in its side") {
  Mesh const whole = with_box({0.1, 0.1, -0.1}, {0.3, 0.3, -0.04});
  Mesh soup;
  for (auto corners : whole.triangles) {
    auto const first = static_cast<int>(soup.vertices.size());
    if (random_share(first) < 0.5) std::swap(corners[0], corners[1]);
    for (int const corner : corners) soup.vertices.push_back(whole.vertices[corner]);
    soup.triangles.push_back({first, first + 1, first + 2});
  }
  Mesh holed = whole;
  holed.triangles.pop_back();
  CHECK(MeshLayout(soup).parts.size() == 1);
  CHECK(MeshLayout(soup).parts[0].is_closed);
  CHECK_FALSE(MeshLayout(holed).parts[0].is_closed);
  auto const lifted_by = [](Mesh const& mesh, bool changes_faces = false) {
    return Act(level_ground(0.4, 0.4, 0.01), 0.01,
               [&](double t) {
                 Mesh moved = placed(mesh, {0, 0, 0.3 * t});
                 if (changes_faces) moved.vertices.resize(mesh.vertices.size() + std::lround(24 * t) % 2);
                 return moved;
               })
        .play_until(0.75)
        .held("carried");
  };
  double const usual = lifted_by(whole);
  CHECK(usual > 0.5 * 0.2 * 0.2 * 0.04);
  for (double const other : {lifted_by(soup), lifted_by(holed), lifted_by(whole, true)})
    CHECK(std::abs(other / usual - 1) < 0.02);
}

TEST_CASE("a mesh that starts buried changes no height, and the ledger shows the sand on it") {
  Workplace const place;
  place.put("in.exr", Field<float>({24, 24}, 10));
  place.put("buried.obj", "v 9 5 9\nv 14 5 9\nv 9 5 14\nv 10 7 10\nf 1 2 3\nf 1 4 2\nf 2 4 3\nf 3 4 1\n");
  Finished const finished = place.run("run in.exr -o c --frames 1 --collider buried.obj --json");
  CHECK_FALSE(finished.says("no collider touched"));
  Json const result = finished.json();
  CHECK(result["volume"]["carried"] > 30);
  CHECK(result["quanta"]["airborne"] == 0);
  CHECK(place.field("c/height.0001.exr") == place.field("in.exr"));
}

/// Boxes and wheels that tumble through rough ground, under a random mix of controls.
Act tumble(int seed, Tuning tuning) {
  auto const luck = [seed](int what) { return random_share(seed, what); };
  Size const size{44 + static_cast<int>(30 * luck(0)), 40};
  Settings settings = Settings()
                          .set(param::edges, all_edges.at(seed % 3))
                          .set(param::grains, true)
                          .set(param::max_grains, seed % 4 == 1 ? 300 : 20'000);
  Maps maps;
  Field<float> ground = generate(size, [&](int x, int y) {
    return static_cast<float>(0.06 * std::sin(x / 7.0 + seed) * std::cos(y / 5.0));
  });
  if (seed % 2 == 1) {
    settings.set(param::material, "damp-sand")
        .set(param::sand_depth, 0.12)
        .set(param::wind, 40)
        .set(param::ball, "0.2,0.3,0.4,0.05,2");
    maps.set(control::mask,
             generate(size, [](int x, int y) { return x > 30 && x < 34 && y < 20 ? 0.0F : 1.0F; }))
        .set(control::emit, disc(size, 20, 20, 4, 0.002F));
    ground(12, 22) = ground(12, 23) = NAN;
  }
  Mesh const mesh = with_box({-0.1, 0.06, -0.02}, {0.1, 0.2, 0.02}, wheel(0.08, 0.07));
  return {ground,
          0.01,
          [=](double t) {
            return placed(mesh, {0.1 + (2.5 * luck(1) - 0.5) * t, 0.2 + (luck(2) - 0.5) * t, -0.1 + 0.6 * t},
                          900 * (luck(3) - 0.5) * t);
          },
          settings,
          maps,
          tuning};
}

TEST_CASE(
    "whatever tumbles through the sand, the ledger balances, and schedules and resumed runs give the same "
    "bytes") {
  for (int const seed : {0, 1, 2, 3, 4, 29}) {
    CAPTURE(seed);
    Act whole = tumble(seed, fast);
    StateParts const expected = whole.play_until(0.5).simulation.save();
    CHECK(std::ssize(whole.grains()) <= whole.simulation.scene().settings()[param::max_grains]);
    if (seed < 2)
      CHECK((tumble(seed, {seed == 0 ? ScheduleKind::tiles : ScheduleKind::two_pass})
                 .play_until(0.5)
                 .simulation.save() == expected));

    Act first = tumble(seed, fast);
    // Looking changes nothing.
    static_cast<void>(first.play_until(7.0 / 24).layer());
    first.simulation.begin_frame(first.maps_at(8));
    first.simulation.advance(seed == 0 ? 1000 : seed);
    Act second = tumble(seed, fast);
    second.simulation.restore(first.simulation.save(), first.simulation.steps(), second.maps_at(7),
                              second.maps_at(8));
    CHECK((second.play_until(0.5).simulation.save() == expected));
    CHECK(bytes_of(std::span<Grain const>(second.grains())) ==
          bytes_of(std::span<Grain const>(whole.grains())));
  }
}

TEST_CASE("the trial of solids gives its stored checksum") {
  CHECK(contact_checksum(device(), avalanche_model(), fast) ==
        avalanche_model().trials.contact.value().checksum);
}

}  // namespace
}  // namespace slipface::test
