// Colliders and balls under `avalanche`, and the clock.

#include "grid/statistics.hpp"
#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

Ball ball_of(Point const& position, double diameter, double density) {
  return {position, diameter / 2, density * std::numbers::pi * std::pow(diameter, 3) / 6};
}

TEST_CASE("a ball stops at the depth of the laboratory, in a crater with a rim, and weighs on the floor") {
  struct Drop {
    double density_ratio, diameter, fall, angle;
  };
  for (auto const& [ratio, diameter, fall, angle] :
       {Drop{0.5, 0.1, 0.1, 34}, {1, 0.5, 2, 34}, {2, 0.04, 0.3, 25}, {4, 2, 4, 34}, {4, 0.1, 1, 45}}) {
    double const shown = ratio;
    CAPTURE(shown);
    double const cell = diameter / 12;
    Ball const ball = ball_of({40.3 * cell, 40 * cell, fall + diameter / 2}, diameter, 1600 * ratio);
    Take take(Field<float>({80, 80}, 0), cell,
              frames_of(std::sqrt(diameter)).set(param::angle, angle).set(param::ball, Ball::to_text(ball)));
    Field<float> const crater = take.run_to_rest(20);
    Ball const end = balls_of(take.simulation).front();
    double const depth = diameter / 2 - end.position[2];
    double const law =
        0.14 / std::tan(radians(angle)) * std::sqrt(ratio) * std::cbrt(diameter * diameter * (fall + depth));
    CHECK(std::abs(depth / law - 1) < 0.2);
    CHECK(end.velocity == Point{});
    CHECK(statistics_of(crater).max > 0.1 * depth);
    CHECK(statistics_of(crater).min == about(-depth, 0.02));
    CHECK(total(take.simulation.newtons()) / (ball.mass * 9.81) == about(1, 0.001));
  }
}

TEST_CASE("rock and frozen cells stop a ball that sand would not") {
  Settings const settings = frames_of(0.5).set(param::ball, Ball::to_text(ball_of({1, 1, 2}, 0.5, 20'000)));
  Field<float> const level({40, 40}, 0);
  Take over_rock(level, 0.05, Settings(settings).set(param::sand_depth, 0.05));
  over_rock.run_to_rest(20);
  CHECK(std::abs(balls_of(over_rock.simulation).front().position[2] - 0.2) < 0.005);
  Take frozen(level, 0.05, settings, Maps().set(control::mask, level));
  CHECK(frozen.run_to_rest(20) == level);
  CHECK(std::abs(balls_of(frozen.simulation).front().position[2] - 0.25) < 0.005);
}

TEST_CASE("a ball slides down steep rock, and lodges at the border") {
  Take take(generate({60, 40}, [](int x, int) { return static_cast<float>(-0.12 * x); }), 0.1,
            frames_of(1).set(param::ball, "2,2,-1.5,0.4,300").set(param::sand_depth, 0));
  take.run_to_rest(20);
  CHECK(balls_of(take.simulation).front().position[0] == 6);
}

TEST_CASE("a plough pushes a bow wave that runs on when it halts, further if it was faster, and stops") {
  constexpr double cell = 0.01;
  auto const run_on = [](double speed) {
    auto const plough_at = [](int frame) { return blade(0.1 + 0.05 * frame, 0.03, 0.2, 0.6, -0.03); };
    Take take(Field<float>({200, 80}, 0), cell, frames_of(0.05 / speed), {.colliders = {plough_at(0)}});
    Maps maps = take.simulation.maps();
    for (int frame = 1; frame <= 10; ++frame) {
      maps.colliders = {plough_at(frame)};
      take.run_to(maps);
    }
    auto const front_of = [](Field<float> const& heights) {
      int x = heights.width() - 1;
      while (x > 0 && heights(x, 40) < 0.002) --x;
      return x * cell;
    };
    double const at_halt = front_of(take.heights());
    CHECK(at_halt > 0.62);
    return front_of(take.run_to_rest(400)) - at_halt;
  };
  double const brisk = run_on(2);
  // Friction alone would stop sand of that speed in 0.34 m, and the heap spreads as it goes.
  CHECK(brisk > 0.25);
  CHECK(brisk < 0.7);
  CHECK(run_on(0.2) < brisk / 4);
}

/// A tower, a thin and slow spill, a spout, a ball and a plough, far enough apart for patches to sleep.
struct BusyShot {
  static Maps maps_at(int frame, Maps maps) {
    maps.colliders = {blade(12 + 0.4 * std::min(frame, 3), 0.5, 9, 11, -0.2)};
    return maps;
  }
  static Take start(Tuning tuning) {
    Size const size{170, 130};
    Field<float> const ground = mapped(disc(size, 6, 20, 8, 1.5F), disc(size, 90, 30, 3, 0.1F), std::plus());
    return {ground, 0.1, frames_of(0.15).set(param::ball, "4,10,0.8,0.3,200").set(param::edges, "open"),
            maps_at(0, Maps().set(control::emit, disc(size, 150, 20, 1, 1e-4F))), tuning};
  }
  static void finish(Take& take) {
    if (take.simulation.within_frame()) take.simulation.advance();
    for (int frame = take.simulation.now().frames_begun + 1; frame <= 8; ++frame)
      take.run_to(maps_at(frame, take.simulation.maps()));
  }
};

TEST_CASE(
    "every schedule cuts the frames into the same steps, and a state saved at any step goes on to the same "
    "bytes") {
  Take whole = BusyShot::start(fast);
  BusyShot::finish(whole);
  StateParts const expected = whole.simulation.save();
  CHECK(whole.simulation.volume().removed > 0);
  for (ScheduleKind const schedule : {ScheduleKind::two_pass, ScheduleKind::tiles}) {
    Take other = BusyShot::start({schedule});
    BusyShot::finish(other);
    CHECK((other.simulation.save() == expected));
  }
  for (int const steps : {1, 8, 13, 1000}) {
    CAPTURE(steps);
    Take first = BusyShot::start(fast);
    first.run_to(BusyShot::maps_at(1, first.simulation.maps()));
    Maps const before = first.simulation.maps();
    first.simulation.begin_frame(BusyShot::maps_at(2, before));
    first.simulation.advance(steps);
    Take second = BusyShot::start(fast);
    Maps const start = second.simulation.maps();
    second.simulation.restore(first.simulation.save(), first.simulation.steps(), BusyShot::maps_at(1, start),
                              BusyShot::maps_at(2, start));
    BusyShot::finish(second);
    CHECK((second.simulation.save() == expected));
  }
}

TEST_CASE(
    "a slide that sleeps and wakes under long steps and short ones matches the schedule that never sleeps") {
  Field<float> const ground = generate({200, 100}, [](int x, int y) {
    return static_cast<float>(std::max(0, 90 - x) * 0.64 + (std::hypot(x - 40, y - 20) < 3 ? 1 : 0) +
                              (std::hypot(x - 170, y - 70) < 5 ? 9 : 0));
  });
  for (double const seconds : {0.002, 0.7}) {
    CHECK(Take(ground, 1, frames_of(seconds)).run(30) ==
          Take(ground, 1, frames_of(seconds), {}, plain).run(30));
  }
}

TEST_CASE("sand that is thrown faster than its range stops the run") {
  Take take(Field<float>({64, 16}, 0), 0.001, frames_of(1e-5),
            {.colliders = {blade(0.01, 0.004, 0.004, 0.012, -0.002)}});
  Maps maps = take.simulation.maps();
  maps.colliders = {blade(0.05, 0.004, 0.004, 0.012, -0.002)};
  CHECK(mentions(refusal_of([&] { take.run_to(maps); }), "speed"));
}

}  // namespace
}  // namespace slipface::test
