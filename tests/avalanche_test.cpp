// Known answers, and what must not depend on the cells or the steps.

#include "grid/statistics.hpp"
#include "models/avalanche/flow.hpp"
#include "models/avalanche/layers.hpp"
#include "sim/snapshot.hpp"
#include "support/findings.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

TEST_CASE("columns run out as in the laboratory, in its time, and leave round piles" * validates()) {
  Finding run_out(
      {"Columns 0.5 to 3 radii tall: run-out, over the law",
       "R (1 + 1.24 a), and R (1 + 1.6 √a) above a = 1.7 (Lube, Huppert, Sparks and Hallworth, 2004): 1",
       "settling, climbing, drag and vertical inertia"});
  Finding roundness({"Columns 0.5 to 3 radii tall: longest run-out over shortest", "1", "vertical inertia"});
  constexpr int side = 131;
  constexpr double radius = 15;
  for (auto const& [aspect, cell] : {std::pair(0.5, 0.1), {1, 0.002}, {1.5, 3}, {2, 0.05}, {3, 0.5}}) {
    double const shown = aspect;
    CAPTURE(shown);
    double const height = aspect * radius * cell;
    Field<float> const column = round_column(side, radius, height);
    Take take(column, cell, frames_of(std::sqrt(height / 9.81) / 10));
    std::vector<Field<float>> frames(40);
    for (Field<float>& frame : frames) frame = take.run();
    Field<float> const pile = take.run_to_rest(100);

    std::vector<double> reaches(48);
    for (std::size_t i = 0; i < reaches.size(); ++i)
      reaches[i] =
          radius_at(pile, (side - 1) / 2.0, radians(7.5 * static_cast<double>(i)), 0.01 * radius * cell);
    auto const [least, most] = std::ranges::minmax(reaches);
    double const law = radius * (aspect < 1.7 ? 1 + 1.24 * aspect : 1 + 1.6 * std::sqrt(aspect));
    CHECK(run_out(least / law) > 0.85);
    CHECK(run_out(most / law) < 1.1);
    CHECK(roundness(most / least) < 1.03);

    auto const done = std::ranges::find_if(frames, [&](Field<float> const& frame) {
      return distance_between(frame, pile) < 0.05 * distance_between(column, pile);
    });
    CHECK(done - frames.begin() >= 12);
    CHECK(done != frames.end());
  }
}

TEST_CASE("in mid fall, the cells, the frame rate, gravity and a distant peak make little difference") {
  constexpr int side = 101;
  constexpr double cell = 0.02;
  Field<float> const column = round_column(side, 15, 0.6);
  Field<float> const usual = Take(column, cell).run(6);
  double const allowed = 0.06 * distance_between(column, usual) / 2;

  Field<float> const fine =
      Take(generate({3 * side, 3 * side}, [&](int x, int y) { return column(x / 3, y / 3); }), cell / 3)
          .run(6);
  Field<float> coarse(column.size(), 0);
  for (int y = 0; y < fine.height(); ++y) {
    for (int x = 0; x < fine.width(); ++x) coarse(x / 3, y / 3) += fine(x, y) / 9;
  }
  // The column still has a cliff, which finer cells keep sharper.
  CHECK(distance_between(coarse, usual) < 0.3 * distance_between(column, usual) / 2);
  CHECK(distance_between(Take(column, cell, {{"fps", "60"}}).run(15), usual) < allowed);
  CHECK(distance_between(Take(column, cell, {{"gravity", "2.4525"}}).run(12), usual) < allowed);
  CHECK(distance_between(Take(column, cell, {{"gravity", "2.4525"}}).run(6), usual) > 5 * allowed);

  // Behind a wall, it falls meanwhile, and makes the steps several times shorter.
  Take beside(generate({side + 20, side},
                       [&](int x, int y) {
                         return x < side ? column(x, y) : x == side ? NAN : y < 40 ? 20.0F : 0.0F;
                       }),
              cell);
  CHECK(distance_between(cropped(beside.run(6), Rect::of(column.size())), usual) < allowed);
}

TEST_CASE(
    "a slope between the two angles stands, and a bump starts a slide that runs down, climbs and ends") {
  for (auto const& [angle, turn] : {std::pair(34.0, 0.0), {34, 35}, {42, 90}}) {
    double const shown = turn;
    CAPTURE(shown);
    constexpr double cell = 0.05;
    auto const along = [turn = turn](double cells) {
      return std::array{48 + cells * std::sin(radians(turn)), 48 + cells * std::cos(radians(turn))};
    };
    Field<float> const slope = generate({96, 96}, [&, angle = angle](int x, int y) {
      double const downhill = (x - 48) * (along(1)[0] - 48) + (y - 48) * (along(1)[1] - 48);
      return static_cast<float>(std::max(0.0, 36 - downhill) * cell * std::tan(radians(angle - 1.5)));
    });
    Settings const settings = frames_of(1).set(param::angle, angle);
    Take untouched(slope, cell, settings);
    CHECK(untouched.run(3) == slope);
    CHECK(untouched.simulation.at_rest());

    Take touched(generate(slope.size(),
                          [&](int x, int y) {
                            return slope(x, y) +
                                   static_cast<float>(
                                       0.06 * std::exp(-((x - 48) * (x - 48) + (y - 48) * (y - 48)) / 12.0));
                          }),
                 cell, settings);
    auto const change_at = [&](Field<float> const& heights, double cells) {
      auto const [x, y] = along(cells);
      return sample(heights, x, y) - sample(slope, x, y);
    };
    CHECK(change_at(touched.run(), 34) == 0);
    Field<float> const end = touched.run_to_rest(60);
    CHECK(change_at(end, 34) > 0.01);
    CHECK(change_at(end, -30) < -0.01);
  }
}

TEST_CASE("slides that start apart on a slip face run as tongues, and leave the face between them") {
  constexpr double cell = 0.02;
  auto const face = [](int /*x*/, int y) {
    return static_cast<float>(std::clamp(140 - y, 0, 125) * cell * slope_of(32.5));
  };
  Field<float> const end =
      Take(generate({180, 160},
                    [&](int x, int y) {
                      return static_cast<float>(
                          face(x, y) +
                          0.035 * std::exp(-(std::pow(x % 60 - 30, 2) + std::pow(y - 50, 2)) / 14));
                    }),
           cell, frames_of(2))
          .run_to_rest(60);
  for (int const x : {30, 90, 150}) CHECK(end(x, 90) != about(face(x, 90), 1e-5));
  for (int const x : {60, 120}) CHECK(end(x, 90) == about(face(x, 90), 1e-5));
}

/// How much the slope along rows turns back and forth from cell to cell, where there is no cliff.
double chequer_of(Field<float> const& heights, double cell) {
  double greatest = 0;
  for (int y = 0; y < heights.height(); ++y) {
    auto const bend = [&](int x) {
      return (heights(x - 1, y) - 2.0 * heights(x, y) + heights(x + 1, y)) / cell;
    };
    for (int x = 2; x < heights.width() - 3; ++x) {
      std::array const turns{bend(x - 1), -bend(x), bend(x + 1), -bend(x + 2)};
      if (std::abs(heights(x + 3, y) - heights(x - 2, y)) < 8 * cell)
        greatest = std::max({greatest, std::ranges::min(turns), -std::ranges::max(turns)});
    }
  }
  return greatest;
}

TEST_CASE("a tower and a pit fall with no needle, hole or chequer, and the pit keeps no mound") {
  constexpr double cell = 0.01;
  for (double const height : {0.7, -0.25, -0.6}) {
    CAPTURE(height);
    Take take(round_column(141, 22, height), cell, frames_of(0.02));
    for (int frame = 0; frame < 40; ++frame) {
      Field<float> const heights = take.run();
      // The rim ripples as it first breaks, and the middle of a pit is a funnel as it closes.
      if (frame > 2) CHECK(chequer_of(heights, cell) < 1);
      CHECK(std::abs(heights(70, 70) - heights(73, 70)) < 6 * cell);
    }
    Field<float> const end = take.run_to_rest(400);
    if (height < 0) CHECK(end(70, 70) - statistics_of(end).min < cell / 2);
  }
}

TEST_CASE("sliding sand stops at the stop angle, which an angle map moves too") {
  constexpr double cell = 0.1;
  Field<float> const ramp = generate({120, 4}, [](int x, int) {
    return static_cast<float>(std::max(0, 100 - x) * cell * std::tan(radians(41)));
  });
  auto const angle_at_rest = [&](Settings settings, Maps const& maps) {
    Field<float> const end = Take(ramp, cell, settings.set(param::frame_time, 2), maps).run_to_rest(60);
    return degrees(std::atan((end(10, 1) - end(50, 1)) / (40 * cell)));
  };
  // Momentum carries a deep slide a little past it.
  double const usual = angle_at_rest({{"angle", "40"}}, {});
  CHECK((usual > 35 && usual < 37));
  double const narrow = angle_at_rest({{"angle", "40"}, {"stop-angle", "39"}}, {});
  CHECK((narrow > 38 && narrow < 39.2));
  Maps const steeper = Maps().set(control::angles, Field<float>(ramp.size(), 40));
  CHECK(std::abs(angle_at_rest({{"angle", "20"}, {"stop-angle", "17"}}, steeper) - usual) < 0.05);
}

TEST_CASE("a thick sheet on steep rock gains speed as Coulomb friction allows, and its texture goes along") {
  constexpr double cell = 0.5;
  constexpr double seconds = 1;
  Field<float> const sheet = generate({160, 3}, [](int x, int) { return static_cast<float>(-x * cell); });
  Take take(sheet, cell, frames_of(seconds / 20).set(param::sand_depth, 1).set(param::drag, 0), {}, fast,
            {&plane::drift_x, &plane::drift_y});
  take.run(20);
  Solver& solver = take.simulation.solver();
  // Over the map, at 45 degrees.
  double const gain = 9.81 * (1 - std::tan(radians(31))) / 2;
  FieldPair const velocity = Flow(solver, solver.board().cells()).velocities_in(solver.board().cells());
  // It takes a moment to come loose.
  CHECK(velocity.right(80, 1) / (gain * seconds) == about(1, 0.02));
  CHECK(std::abs(velocity.down(80, 1)) < 1e-3);
  CHECK(-solver.board().read(plane::drift_x)(80, 1) * cell / (gain * seconds * seconds / 2) ==
        about(1, 0.06));
}

TEST_CASE("cover leaves steep rock, never digs into it, and comes to rest") {
  Field<float> const peak = generate({80, 70}, [](int x, int y) {
    return static_cast<float>(40 * std::exp(-std::hypot(x - 40, y - 35) / 14) *
                              (1 + 0.2 * std::sin(x / 3.0) * std::cos(y / 4.0)));
  });
  Take take(peak, 1, frames_of(5).set(param::sand_depth, 1));
  Field<float> const depth =
      mapped(take.run_to_rest(36), peak, [](float end, float start) { return end - start + 1; });
  CHECK(statistics_of(depth).min >= 0);
  CHECK(depth(44, 35) < 0.01);
  CHECK(statistics_of(depth).max > 2);
}

TEST_CASE("a frame of sand at rest is one step, however long it lasts") {
  Take take(round_column(41, 5, 5), 1, frames_of(3e7));
  take.run_to_rest(1);
  std::uint32_t const steps = take.simulation.steps();
  CHECK(steps < 1000);
  take.run(3);
  CHECK(take.simulation.steps() == steps + 3);
}

TEST_CASE("a trickle gives its exact amount, and the heap grows by one slide after another") {
  constexpr double rate = 0x1p-9;
  Take take(Field<float>({61, 61}, 0), 0.01, frames_of(0.25).set(param::emit_rate, rate),
            Maps().set(control::emit, round_column(61, 2, 1)));
  double top = 0;
  int slumps = 0;
  for (int frame = 0; frame < 600; ++frame) {
    double const now = take.run()(30, 30);
    slumps += std::exchange(top, now) > now ? 1 : 0;
  }
  CHECK(slumps > 10);
  CHECK(take.simulation.volume().removed == 0);
  CHECK(take.simulation.volume().added_volume() /
            (600 * rate * 1e-4 * statistics_of(round_column(61, 2, 1)).sum) ==
        about(1, 1e-4));
}

TEST_CASE("an input that rises as a whole sets off no slide") {
  auto const slope_at = [](int frame) {
    return generate(
        {64, 8}, [=](int x, int) { return static_cast<float>(0.5 * frame + x * std::tan(radians(33.5))); });
  };
  Take take(slope_at(0), 1, {}, {.surface_is_animated = true});
  for (int frame = 1; frame <= 12; ++frame)
    take.run_to({.surface = Map(slope_at(frame)), .surface_is_animated = true});
  CHECK(take.heights() == slope_at(12));
  CHECK(take.simulation.at_rest());
}

TEST_CASE(
    "with no drag, a mass on steep rock covers the way of a sliding block, which is less than free fall" *
    validates()) {
  constexpr double cell = 0.25;
  constexpr double seconds = 2;
  Finding covered({"A mass on rock of 45° to 72°, with no drag: its way, over a block's",
                   "g (sin θ − μ cos θ) t² / 2: 1"});
  for (double const angle : {45, 60, 72}) {
    CAPTURE(angle);
    double const slope = std::tan(radians(angle));
    Field<float> const rock =
        generate({240, 3}, [=](int x, int) { return static_cast<float>(-x * cell * slope); });
    Field<float> const start = generate(rock.size(), [&](int x, int y) {
      return static_cast<float>(rock(x, y) + 0.6 * std::exp(-std::pow((x - 40) / 12.0, 2)));
    });
    Field<float> const end =
        Take(start, cell, frames_of(seconds).set(param::drag, 0), Maps().set(control::bedrock, rock)).run();
    double mass = 0;
    double moment = 0;
    for (int x = 0; x < rock.width(); ++x) {
      mass += end(x, 1) - rock(x, 1);
      moment += double{end(x, 1) - rock(x, 1)} * (x - 40) * cell;
    }
    double const way = moment / mass / std::cos(radians(angle));
    double const fall = 9.81 * seconds * seconds / 2;
    CHECK(covered(way / (fall * (slope - std::tan(radians(31))) * std::cos(radians(angle)))) ==
          about(1, 0.06));
    CHECK(way * std::sin(radians(angle)) < fall);
  }
}

TEST_CASE("halving the step hardly changes a slide that a touch sets off, nor how soon it climbs") {
  Field<float> const slope = generate({96, 96}, [](int x, int y) {
    return static_cast<float>(0.05 * (std::max(0, 84 - y) * std::tan(radians(32.5)) +
                                      1.2 * std::exp(-((x - 48) * (x - 48) + (y - 48) * (y - 48)) / 12.0)));
  });
  Take usual(slope, 0.05, frames_of(0.25).set(param::substeps, 24));
  Take halved(slope, 0.05, frames_of(0.25).set(param::substeps, 48));
  for (int const frames : {40, 120}) {
    Field<float> const finer = halved.run(frames);
    CHECK(distance_between(usual.run(frames), finer) < 0.05 * distance_between(slope, finer) / 2);
  }
}

TEST_CASE("the peak layers hold the greatest depth and speed that the sliding layer has had") {
  Take take(round_column(61, 8, 1.6), 0.1, frames_of(0.01), {}, fast,
            {&plane::peak_depth, &plane::peak_speed});
  auto const at_foot = [&](Layer const& layer) {
    return take_snapshot(take.simulation, {&layer}).image(layer).to_field();
  };
  float deepest = 0;
  float fastest = 0;
  for (int frame = 0; frame < 200; ++frame) {
    take.run();
    deepest = std::max(deepest, at_foot(moving_layer())(42, 30));
    fastest = std::max(
        fastest,
        Flow(take.simulation.solver(), Rect::of_cell(42, 30)).velocities_in(Rect::of_cell(42, 30)).right[0]);
  }
  CHECK(at_foot(peak_depth_layer())(42, 30) / deepest == about(1, 0.02));
  CHECK(at_foot(peak_speed_layer())(42, 30) / fastest == about(1, 0.02));
  CHECK(at_foot(peak_speed_layer())(0, 0) == 0);
}

}  // namespace
}  // namespace slipface::test
