// The prints that objects leave under `avalanche`: heave, packing, walls and rising rock.

#include "contact/displace/packing.hpp"
#include "support/acts.hpp"

namespace slipface::test {
namespace {

Settings made_of(std::string_view material) { return {{"material", material}}; }

/// It goes 4 cm deep in half a second, and is gone after a second.
Act::Script pressing(Mesh const& mesh) {
  return [mesh](double t) {
    return placed(mesh, {0.24, 0.24, 0.001 - 0.041 * progress(t, 0, 0.5) + 0.2 * progress(t, 0.65, 1)});
  };
}

TEST_CASE("a disc leaves steep walls, a clean floor and a broad, low rim in damp sand, whatever the cells") {
  std::vector<double> rims;
  for (double const cell : {0.006, 0.003}) {
    Act act(level_ground(0.48, 0.48, cell), cell, pressing(ring(0, 0.06, 0, 0.2)), made_of("damp-sand"));
    Field<float> const print = act.play_until(1.5).layer();
    CHECK(act.simulation.at_rest());
    double const middle = 0.24 / cell - 0.5;
    auto const mean_at = [&](double radius) {
      double sum = 0;
      for (int angle = 0; angle < 360; ++angle)
        sum += sample(print, middle + radius / cell * std::cos(radians(angle)),
                      middle + radius / cell * std::sin(radians(angle)));
      return sum / 360;
    };
    CHECK(mean_at(0.05) < -0.85 * 0.04);
    CHECK((mean_at(0.07) - mean_at(0.06)) / 0.01 > std::tan(radians(60)));
    rims.push_back(statistics_of(print).max);
    CHECK(rims.back() < 0.75 * 0.04);
    CHECK(mean_at(0.11) > 0.15 * rims.back());
    // Damp sand packs by 0.3 while it is loose, and the walls that the disc drags down pack too.
    CHECK(act.simulation.volume().removed_volume() / (std::numbers::pi * 0.06 * 0.06 * 0.04) ==
          about(0.345, 0.05));
  }
  CHECK(std::abs(rims[0] / rims[1] - 1) < 0.2);
}

TEST_CASE("a tread of a centimetre is still there after ten seconds in damp sand, and gone in dry") {
  Mesh sole = with_box({-0.06, -0.04, 0.01}, {0.06, 0.04, 0.1});
  for (int bar = -3; bar < 3; ++bar)
    sole = with_box({0.02 * bar, -0.04, 0}, {0.02 * bar + 0.01, 0.04, 0.02}, sole);
  auto const relief_in = [&](std::string_view material) {
    Act act(level_ground(0.48, 0.48, 0.0025), 0.0025, pressing(sole), made_of(material));
    act.play_until(1);
    Field<float> const print = act.run(material == "damp-sand" ? 240 : 6);
    return (print(94, 96) + print(102, 96)) / 2 - print(98, 96);
  };
  CHECK(relief_in("damp-sand") > 0.007);
  CHECK(relief_in("dry-sand") < 0.002);
}

TEST_CASE("a wheel leaves a rut of its own width and depth in snow") {
  Act act(
      level_ground(2, 1.2, 0.01), 0.01,
      [](double t) {
        return placed(wheel(0.4, 0.26), {1.5 * t - 0.4, 0.6, 0.2}, -degrees(1.5 * t / 0.4));
      },
      made_of("snow"));
  Field<float> const rut = cropped(act.play_until(1.5).layer(), {80, 0, 81, 120});
  CHECK(rut(0, 60) < -0.17);
  CHECK(std::ranges::count_if(rut, [](float height) { return height < -0.1; }) < 35);
  CHECK(statistics_of(rut).max < 0.1);
}

TEST_CASE("ground that is pressed again and again packs less each time, and never past its limit") {
  // Each second it goes 5 cm deeper.
  auto const pounding = [](double t) {
    return placed(with_box({-0.1, -0.1, 0}, {0.1, 0.1, 1}),
                  {0.5, 0.5, -0.05 * (std::floor(t) + progress(t - std::floor(t), 0, 0.5))});
  };
  Act act(level_ground(1, 1, 0.02), 0.02, pounding, made_of("snow").set(param::packing_depth, 0.25));
  double so_far = 0;
  double last = HUGE_VAL;
  for (int second = 1; second <= 5; ++second) {
    double const lost = act.play_until(second).layer(contact::packed_layer())(25, 25) - so_far;
    CHECK(lost > 0);
    CHECK(lost < 0.8 * last);
    so_far += last = lost;
  }
  // From 300 to 500 kg a cubic metre, a quarter of a metre loses a tenth.
  CHECK(so_far < 0.1);
  CHECK(so_far == about(0.1 * (1 - std::exp(-0.8 * 0.25 / 0.1)), 0.005));
  CHECK(total(act.layer(contact::packed_layer())) * 0.02 * 0.02 ==
        doctest::Approx(act.simulation.volume().removed_volume()).scale(0.01));
}

TEST_CASE("displaced sand crosses no wall, straight or slanted, under any model") {
  for (Model const* model : all_models()) {
    for (int const slant : {0, 1}) {
      INFO(model->name);
      auto const beyond = [slant](int x, int y) { return x - 24 - slant * (y - 24); };
      Field<float> const ground =
          generate({48, 48}, [&](int x, int y) { return beyond(x, y) == 0 ? NAN : 1.0F; });
      Field<float> const foot = generate({48, 48}, [&](int x, int y) {
        return beyond(x, y) < 0 && beyond(x, y) > -11 && std::abs(y - 24) < 8 ? 0.7F : NAN;
      });
      Settings settings{{"model", model->name}};
      if (model == &dunes_model()) settings.set(param::wind_speed, 0);
      Field<float> const end =
          Take(ground, 0.05, settings, {.colliders = {Shape({.underside = foot})}}).run(2);
      CHECK(end(20, 24) == about(0.7, 0.001));
      // The sandpile with eight neighbours slides across corners by itself.
      if (slant == 1 && model->crosses_corners()) continue;
      CHECK(total(generate(end.size(), [&](int x, int y) {
              return beyond(x, y) > 0 ? std::abs(end(x, y) - 1) : 0;
            })) == 0);
    }
  }
}

TEST_CASE("rock rises evenly through a frame") {
  for (std::string_view const model : {"avalanche", "sand"}) {
    Field<float> const level({48, 48}, 0);
    Take take(level, 0.1, model == "sand" ? Settings{{"model", model}} : frames_of(1),
              Maps().set(control::bedrock, level));
    take.simulation.begin_frame(
        Maps(take.simulation.maps()).set(control::bedrock, disc(level.size(), 24, 24, 10, 1.0F)));
    while (take.simulation.within_frame()) {
      take.simulation.advance(1);
      REQUIRE(std::abs(take.heights()(24, 24) - take.simulation.now().share()) < 0.02);
    }
  }
}

TEST_CASE("halving the step hardly changes a slide that a touch sets off") {
  Field<float> const face = ground_of(
      2.4, 1.6, 0.02, [](double x, double) { return std::max(0.0, 1.7 - x) * std::tan(radians(32.5)); });
  auto const slid_with = [&](int substeps) {
    Act act(
        face, 0.02,
        [](double t) {
          return placed(ring(0, 0.08, 0, 0.2),
                        {0.9, 0.8, 0.6 - 0.14 * eased(t, 0, 0.4) + 0.4 * eased(t, 0.5, 1)});
        },
        Settings().set(param::substeps, substeps));
    return act.play_until(1).run_to_rest(2000);
  };
  Field<float> const coarse = slid_with(16);
  CHECK(distance_between(coarse, face) * 0.02 * 0.02 > 0.005);
  CHECK(distance_between(coarse, slid_with(32)) < 0.05 * distance_between(coarse, face));
}

}  // namespace
}  // namespace slipface::test
