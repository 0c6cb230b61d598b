// The force of the sand on colliders, against answers that can be worked out by hand.

#include "contact/forces/collider_force.hpp"
#include "support/acts.hpp"
#include "support/findings.hpp"

namespace slipface::test {
namespace {

constexpr double hardness = 1e6;
constexpr double gravity = 9.81;

Settings feeling() { return Settings().set(param::collider_forces, true); }
ColliderForce felt(Act& act) { return forces_of(act.simulation).at(0); }

/// About the upright through the origin, and then moved.
Mesh yawed(Mesh mesh, double degrees, Point const& move) {
  double const cosine = std::cos(radians(degrees));
  double const sine = std::sin(radians(degrees));
  for (Point& at : mesh.vertices) at = {at[0] * cosine - at[1] * sine, at[0] * sine + at[1] * cosine, at[2]};
  return placed(std::move(mesh), move);
}

struct Layout {
  double cell, yaw;
};
constexpr std::array<Layout, 3> layouts{{{0.01, 0}, {0.01, 30}, {0.005, 0}}};

TEST_CASE("a level plate that goes down slowly feels hardness times depth times area" * validates()) {
  Finding bears({"A plate that is pressed in: its force, over the law", "hardness × depth × area: 1",
                 "it is the law that is solved"});
  for (Layout const layout : layouts) {
    Act act(
        level_ground(0.6, 0.6, layout.cell), layout.cell,
        [&](double t) {
          return yawed(with_box({-0.1, -0.06, 0}, {0.1, 0.06, 0.1}), layout.yaw, {0.3, 0.3, -0.02 * t});
        },
        feeling());
    for (double const seconds : {0.5, 1.5}) {
      auto const [force, torque, lift] = felt(act.play_until(seconds));
      double const wanted = hardness * 0.02 * (seconds - 0.5 / 24) * 0.2 * 0.12;
      CHECK(std::abs(bears(force[1] / wanted) - 1) < 0.1);
      CHECK(std::hypot(force[0], force[2]) < 0.02 * wanted);
      CHECK(length_of(torque) < 0.003 * wanted);
    }
  }
}

TEST_CASE("a wide upright blade feels its depth squared, and more as its heap grows" * validates()) {
  auto const drags = [](Layout layout, double depth, double thickness) {
    Act act(
        level_ground(1.2, 1.4, layout.cell), layout.cell,
        [&](double t) {
          return yawed(
              with_box({depth * 2 * t - thickness - 0.2, -0.4, -depth}, {depth * 2 * t - 0.2, 0.4, 0.3}),
              layout.yaw, {0.6, 0.7, 0});
        },
        feeling());
    // As it starts, and after three times its depth. They are in units of the force on level sand.
    std::array<double, 2> found{};
    for (int frame = 1; frame <= 40; ++frame) {
      Point const force = felt(act.play_until(frame / 24.0)).force;
      double const drag =
          -force[0] * std::cos(radians(layout.yaw)) - force[2] * std::sin(radians(layout.yaw));
      if (frame == 1 || frame > 32)
        found.at(frame == 1 ? 0 : 1) +=
            drag / (frame == 1 ? 1 : 8) / (0.37 * hardness * depth * depth / 2 * 0.8);
    }
    return found;
  };
  auto const usual = drags(layouts[0], 0.04, 0.01);
  Finding starts({"A blade that starts to move: its force, over the law",
                  "0.37 × hardness × width × depth² / 2 (Li, Zhang and Goldman, 2013): 1",
                  "it is the law that is solved"});
  CHECK(std::abs(starts(usual[0]) - 1) < 0.15);
  CHECK(usual[1] > 2 * usual[0]);
  // One that is thinner than a cell feels its front alone.
  CHECK(std::abs(drags(layouts[0], 0.04, 0.002)[0] - 1) < 0.1);
  for (auto const other :
       {drags(layouts[1], 0.04, 0.01), drags(layouts[2], 0.04, 0.01), drags(layouts[0], 0.08, 0.02)}) {
    CHECK(std::abs(other[0] / usual[0] - 1) < 0.1);
    CHECK(std::abs(other[1] / usual[1] - 1) < 0.1);
  }
}

TEST_CASE("a box with a mass comes to rest where the sand bears it, and stays" * validates()) {
  Finding sinks({"A box that is set down: its depth, over that which bears its weight", "1",
                 "it is the law that is solved"});
  for (double const mass : {2.0, 20.0}) {
    Act act(
        level_ground(0.5, 0.5, 0.01), 0.01,
        [](double) {
          return with_box({0.2, 0.2, 0}, {0.3, 0.3, 0.1});
        },
        Settings().set(param::collider_mass, mass));
    ColliderForce const early = felt(act.play_until(2));
    CHECK(std::abs(sinks(-early.lift / (mass * gravity / (hardness * 0.01))) - 1) < 0.1);
    CHECK(early.force[1] == about(mass * gravity, 0.001));
    CHECK(felt(act.play_until(12)).lift == early.lift);
    CHECK(act.simulation.at_rest());
  }
}

TEST_CASE("a box that is dropped falls freely, spends its fall on the sand, and is stopped by rock") {
  auto const box = [](double) { return with_box({0.2, 0.2, 0.4}, {0.3, 0.3, 0.5}); };
  Settings const heavy = Settings().set(param::collider_mass, 5).set(param::spray, 0);
  Act act(level_ground(0.5, 0.5, 0.01), 0.01, box, heavy);
  CHECK(felt(act.play_until(0.25)).lift / (-gravity * 0.25 * 0.25 / 2) == about(1, 0.02));
  CHECK(length_of(felt(act).force) == 0);
  double const depth = -felt(act.play_until(2)).lift - 0.4;
  // The work of the hardness alone, which inertia and friction on the sides add to.
  double const share = hardness * 0.01 * depth * depth / 2 / (5 * gravity * (0.4 + depth));
  CHECK((share > 0.4 && share < 1));
  Act thin(level_ground(0.5, 0.5, 0.01), 0.01, box, Settings(heavy).set(param::sand_depth, 0.02));
  CHECK(-felt(thin.play_until(2)).lift - 0.4 - 0.02 == doctest::Approx(0.004).scale(1).epsilon(0.004));
}

TEST_CASE(
    "a sled keeps its height until it is over the map, and then rides on the sand whatever its animation's "
    "height") {
  Mesh const sled = placed(with_box({-0.1, -0.05, 0}, {0.1, 0.05, 0.05}), {}, 8);
  auto const height_of_middle = [&](double climb) {
    Act act(
        level_ground(1, 0.3, 0.01), 0.01,
        [&](double t) {
          return placed(sled, {0.4 * t - 0.2, 0.15, 0.01 + climb * t});
        },
        Settings().set(param::collider_mass, 3));
    CHECK(felt(act.play_until(0.25)).lift + climb * 0.25 == doctest::Approx(0));
    ColliderForce const riding = felt(act.play_until(2.5));
    CHECK(riding.force[1] / (3 * gravity) == about(1, 0.1));
    CHECK((riding.force[0] < -0.2 * riding.force[1] && riding.force[0] > -0.8 * riding.force[1]));
    return 0.01 + climb * 2.5 + riding.lift;
  };
  double const level = height_of_middle(0);
  CHECK((level > -0.01 && level < 0.014));
  CHECK(std::abs(height_of_middle(0.1) - level) < 0.001);
}

TEST_CASE("a buried box with a mass feels the sand that holds it and the sand on it") {
  Act act(
      level_ground(0.16, 0.16, 0.01), 0.01,
      [](double) {
        return with_box({0.05, 0.05, -0.03}, {0.1, 0.1, -0.01});
      },
      frames_of(0.01).set(param::collider_mass, 1));
  CHECK(forces_of(act.play_until(0.02).simulation).at(0).force[1] == doctest::Approx(9.81));
}

TEST_CASE("a tray feels the weight of its heap, and the torque of one that lies to a side" * validates()) {
  Field<float> const loaded = ground_of(0.5, 0.5, 0.01, [](double x, double y) {
    return x > 0.1 && x < 0.4 && y > 0.1 && y < 0.4
               ? 0.2 + 0.5 * std::max(0.0, 0.08 - std::hypot(x - 0.3, y - 0.22))
               : 0;
  });
  Act act(
      loaded, 0.01,
      [](double t) {
        return placed(with_box({0.1, 0.1, -0.002}, {0.4, 0.4, 0.2}), {0, 0, 0.2 * eased(t, 0, 0.5)});
      },
      feeling());
  auto const [force, torque, lift] = felt(act.play_until(1));
  double const weight = 1600 * gravity * std::numbers::pi * 0.08 * 0.08 * 0.04 / 3;
  Finding lifted({"A tray that lifts a heap: its force and torque, over the heap's", "1"});
  CHECK(lifted(force[1] / -weight) == about(1, 0.01));
  // With Y up, the heap is at X = 0.05 and Z = -0.03.
  CHECK(lifted(torque[0] / (-0.03 * weight)) == about(1, 0.02));
  CHECK(lifted(torque[2] / (-0.05 * weight)) == about(1, 0.02));
}

TEST_CASE("snow that has been packed bears more") {
  // The plate goes away, and then comes down 2 cm into the floor of its own print.
  Act act(
      level_ground(1, 0.5, 0.01), 0.01,
      [](double t) {
        double const depth = 0.2 * progress(t, 0, 1) - 0.3 * progress(t, 1, 1.5) + 0.32 * progress(t, 3, 4);
        return placed(with_box({0.1, 0.15, 0}, {0.3, 0.35, 0.5}),
                      {0.5 * (progress(t, 1.5, 2) - progress(t, 2, 2.5)), 0, -depth});
      },
      feeling().set(param::material, Material::snow));
  double const fresh = felt(act.play_until(0.125)).force[1];
  double const deep = felt(act.play_until(1)).force[1];
  double const again = felt(act.play_until(4)).force[1];
  CHECK(again > 1.5 * fresh);
  CHECK(std::abs(again / deep - 1) < 0.2);
}

TEST_CASE("a wheel sinks as the measured one does, and its drag falls as it slips" * validates()) {
  struct Measured {
    double slip, sinkage, drag;
  };
  // From Carnegie Mellon's Robomechanics Lab, robomechanics/3d-terramechanics.
  constexpr std::array<Measured, 7> table{{{-1, 50.3, 38.8},
                                           {-0.5, 23.7, 17.2},
                                           {-0.2, 15.1, 7.3},
                                           {0, 14.4, 1.3},
                                           {0.23, 17.9, -0.7},
                                           {0.5, 22.7, -1},
                                           {0.9, 25.7, -1.5}}};
  std::vector<Measured> found;
  for (Measured const& row : table) {
    double const speed = row.slip > 0 ? 0.1 * (1 - row.slip) : 0.1;
    double const rim = row.slip > 0 ? 0.1 : 0.1 * (1 + row.slip);
    Act act(
        level_ground(0.7, 0.3, 0.005), 0.005,
        [&](double t) {
          return placed(wheel(0.058, 0.05), {0.1 + speed * t, 0.15, 0.058},
                        -rim * t / 0.058 * 180 / std::numbers::pi);
        },
        Settings()
            .set(param::collider_mass, 24 / gravity)
            .set(param::angle, 29)
            .set(param::density, 1330)
            .set(param::hardness, 7.5e5));
    Measured& mean = found.emplace_back(Measured{row.slip, 0, 0});
    for (int frame = 73; frame <= 96; ++frame) {
      ColliderForce const now = felt(act.play_until(frame / 24.0));
      mean.sinkage -= 1000 * now.lift / 24;
      mean.drag -= now.force[0] / 24;
    }
    std::string const name = fmt::format("A wheel at a slip of {}", row.slip);
    Finding({name + ": sinkage in mm", fmt::format("{}", row.sinkage),
             "the hardness, and how much a heap counts", 1})(mean.sinkage);
    Finding({name + ": drag in N", fmt::format("{}", row.drag), "nothing", 1})(mean.drag);
    // A locked wheel is a known miss, which docs/validation.md lists. Its bound only keeps it from growing.
    CHECK(std::abs(mean.sinkage / row.sinkage - 1) < (row.slip > -1 ? 0.35 : 0.65));
  }
  CHECK(std::ranges::min(found, {}, &Measured::sinkage).slip == 0);
  CHECK(std::ranges::is_sorted(found, std::greater(), &Measured::drag));
}

TEST_CASE(
    "asking for forces changes no pixel, and they are the same bytes on every schedule and after a resume") {
  Workplace const place;
  place.put("flat.exr", Field<float>({60, 40}, 0));
  for (int frame = 0; frame <= 8; ++frame) {
    place.put(fmt::format("wheel.{}.obj", frame),
              obj_of(placed(wheel(0.08, 0.06), {0.1 + 0.03 * frame, 0.1, 0.06}, -30 * frame)));
  }
  place.put("box.obj", obj_of(with_box({0.2, 0.22, 0.05}, {0.3, 0.3, 0.1})));
  std::string const job =
      "run flat.exr --cell-size 0.01 --model avalanche --collider wheel.#.obj --collider box.obj --grains ";
  place.run(job + "--frames 8 -o plain");
  place.run(job + "--frames 8 -o felt --collider-forces");
  auto files = place.files("felt");
  CHECK(files.extract("forces.csv")
            .mapped()
            .starts_with("frame,time,collider,fx,fy,fz,tx,ty,tz,lift\n0,0,0,0,0,0,0,0,0,0\n"));
  CHECK((files == place.files("plain")));

  place.run(job + "--frames 2 -o dense --collider-forces --checkpoint-every 2");
  place.refuses(job + "--frames 4 -o dense --collider-forces --resume --density 2000", "density");

  std::string const heavy = job + "--collider-forces --collider-mass 0 --collider-mass 3 ";
  place.run(heavy + "--frames 8 -o whole");
  place.run(heavy + "--frames 3 -o out --checkpoint-every 3 --schedule two-pass");
  CHECK(place.run(heavy + "--frames 8 -o out --resume --schedule tiles").says("Resuming after frame 3"));
  CHECK((place.files("out") == place.files("whole")));
  place.run(heavy + "--frames 8 -o soft --hardness 2e5");
  CHECK(mentions(place.attempt("compare soft whole").out, "hardness (200000 against unset)"));

  place.refuses(job + "-o no --collider-mass 3", "one for each collider");
  place.refuses(job + "-o no --collider-mass 3 --collider-mass=-1", "--collider-mass");
  place.refuses(job + "-o no --collider-forces --hardness 0", "--hardness");
  place.refuses(job + "-o no --collider flat.exr --collider-forces", "needs a mesh");
}

TEST_CASE("a falling box goes on from a state that is saved within a frame") {
  auto const make = [] {
    return std::make_unique<Act>(
        level_ground(0.4, 0.4, 0.01), 0.01,
        [](double t) {
          return placed(with_box({0.1, 0.1, 0.01}, {0.2, 0.2, 0.1}), {0.2 * t, 0, 0});
        },
        Settings().set(param::collider_mass, 5));
  };
  auto const whole = make();
  whole->play_until(1.0 / 24).simulation.begin_frame(whole->maps_at(2));
  whole->simulation.advance(3);
  auto const resumed = make();
  resumed->simulation.restore(whole->simulation.save(), whole->simulation.steps(), resumed->maps_at(1),
                              resumed->maps_at(2));
  for (double const seconds : {2.0 / 24, 0.5}) {
    CHECK(felt(resumed->play_until(seconds)).force == felt(whole->play_until(seconds)).force);
    CHECK(felt(*resumed).lift == felt(*whole).lift);
  }
}

}  // namespace
}  // namespace slipface::test
