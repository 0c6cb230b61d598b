// --time-scale, --resolution and --heal.

#include "support/acts.hpp"

namespace slipface::test {
namespace {

/// As a share of the sand that has moved in `wanted`.
double miss_of(Field<float> const& found, Field<float> const& wanted, Field<float> const& start) {
  return distance_between(found, wanted) / distance_between(wanted, start);
}

Field<float> bump_at(double middle, Size size = {96, 64}) {
  return generate(size, [=](int x, int y) {
    return static_cast<float>(0.25 * std::exp(-(std::pow(x - middle, 2) + std::pow(y - 32, 2)) / 130));
  });
}

/// A ball ploughs to the right through level ground at 0, on cells of 1 cm.
void put_plough(Workplace const& place, int frames) {
  for (int frame = 0; frame <= frames; ++frame)
    place.put(fmt::format("ball.{}.obj", frame),
              obj_of(sphere({0.2 + 0.03 * frame, 0.32, 0.12 - 0.06 * progress(frame, 0, 4)}, 0.11, 12)));
}

TEST_CASE("at a quarter of the speed, every fourth frame is the shot's own") {
  Workplace const place;
  Field<float> const flat({96, 64}, 0);
  place.put("flat.exr", flat);
  place.put("column.exr", round_column(96, 12, 0.2));
  put_plough(place, 12);
  for (int frame = 0; frame <= 12; ++frame) {
    place.put(fmt::format("dune.{}.exr", frame), bump_at(30 + 2 * frame));
    place.put(fmt::format("pour.{}.exr", frame), mapped(bump_at(30 + 2 * frame), [=](float value) {
                return value * static_cast<float>(frame % 3) / 8;
              }));
  }
  for (std::string const model : {"avalanche", "sand"}) {
    for (std::string const scene :
         {"column.exr", "flat.exr --collider ball.#.obj", "dune.#.exr", "flat.exr --emit pour.#.exr"}) {
      INFO(model, " ", scene);
      std::string const job = fmt::format("run {} --cell-size 0.01 --model {} --layers height", scene, model);
      place.run(job + " --frames 0,6,12 -o plain");
      place.run(job + " --frames 24,48 --time-scale 0.25 -o slow");
      // Heave is scattered at random, and `sand` does not roll it out. Another seed differs by as much.
      double const bound = model == "sand" && mentions(scene, "collider") ? 0.2 : 0.05;
      for (int const frame : {6, 12}) {
        CHECK(miss_of(place.field(fmt::format("slow/height.{:04}.exr", 4 * frame)),
                      place.field(fmt::format("plain/height.{:04}.exr", frame)),
                      place.field("plain/height.0000.exr")) < bound);
      }
    }
  }
}

TEST_CASE("between two maps of a sequence, slow motion takes even steps") {
  Workplace const place;
  for (int const frame : {10, 11, 12})
    place.put(fmt::format("rise.{}.exr", frame), Field<float>({8, 8}, static_cast<float>(frame * frame)));
  std::string const job =
      "run rise.#.exr --start-frame 10 --time-scale 0.25 --layers height -o out --frames ";
  place.run(job + "3 --checkpoint-every 3");
  CHECK(place.run(job + "8 --resume").says("Resuming after frame 13"));
  for (int step = 1; step <= 8; ++step)
    CHECK(place.field(fmt::format("out/height.{:04}.exr", 10 + step))(3, 3) ==
          doctest::Approx(step <= 4 ? 100 + 5.25 * step : 98 + 5.75 * step));
  place.refuses(job + "9", "frame 13 of the input sequence is missing");
  CHECK(place.run("run rise.10.exr --time-scale 0.07 -o out --frames 1").says("1.4 substeps"));
}

TEST_CASE("at twice the cells, a shot is the same") {
  Workplace const place;
  place.put("flat.exr", Field<float>({96, 64}, 0));
  place.put("bump.exr", bump_at(48));
  put_plough(place, 12);
  for (std::string const scene : {"bump.exr --model avalanche", "bump.exr --model sand",
                                  "flat.exr --collider ball.#.obj --model avalanche",
                                  "flat.exr --emit bump.exr --emit-rate 0.1 --sand-depth 0.01"}) {
    CAPTURE(scene);
    std::string const job = fmt::format("run {} --cell-size 0.01 --layers height --frames 0,12", scene);
    place.run(job + " -o plain");
    CHECK(place.run(job + " --resolution 192 -o fine").says("192x128 cells of 0.005"));
    auto const change_in = [&](std::string const& folder) {
      return mapped(place.field(folder + "/height.0012.exr"), place.field(folder + "/height.0000.exr"),
                    std::minus<>());
    };
    Field<float> const fine = change_in("fine");
    Field<float> const averaged = generate({96, 64}, [&](int x, int y) {
      return (fine(2 * x, 2 * y) + fine(2 * x + 1, 2 * y) + fine(2 * x, 2 * y + 1) +
              fine(2 * x + 1, 2 * y + 1)) /
             4;
    });
    CHECK(miss_of(averaged, change_in("plain"), Field<float>({96, 64}, 0)) < 0.15);
  }
  place.refuses("run flat.exr -o out --resolution 65536", "limit");
}

TEST_CASE("a force keeps its newtons at another resolution") {
  Workplace const place;
  place.put("deep.exr", Field<float>({32, 32}, 0.001F));
  place.put("force.exr", Field<float>({32, 32}, 2));
  place.run(
      "run deep.exr --force force.exr --cell-size 0.1 --resolution 64 --layers pressure --frames 1 -o out");
  CHECK(place.field("out/pressure.0001.exr")(32, 32) == about(2 / 0.01 + 0.001 * 1600 * 9.81, 0.01));
}

TEST_CASE("under every model, a dent heals as exp(-t / T) and the ledger counts it") {
  for (Model const* model : all_models()) {
    CAPTURE(model->name);
    Settings settings{{"model", model->name}, {"heal", "0.5"}, {"fps", "10"}};
    if (model->name == "dunes") settings.set(param::wind_speed, 0).set(param::frame_time, 0.1);
    Take take(Field<float>({40, 40}, 1), 1, settings,
              Maps().set(control::emit, Field<float>({40, 40}, -0.25F)));
    take.run();
    take.run_to(Maps(take.simulation.maps()).set(control::emit, Field<float>({40, 40}, 0)));
    CHECK(take.run(4)(20, 20) == about(1 - 0.25 * std::exp(-1.0), 1e-3));
    CHECK(take.run(60) == Field<float>({40, 40}, 1));
    CHECK(take.simulation.volume().added == take.simulation.volume().removed);
  }
}

TEST_CASE("a travelling dune that heals still slides, and leaves no trench") {
  auto const trench_of = [](Settings settings) {
    Take take(bump_at(25, {160, 64}), 0.01, std::move(settings), {.surface_is_animated = true});
    Maps maps = take.simulation.maps();
    for (int frame = 1; frame <= 72; ++frame) {
      maps.surface = Map(bump_at(25 + 1.5 * frame, {160, 64}));
      take.run_to(maps);
    }
    CHECK(take.heights()(133, 32) < 0.24);
    CHECK(!take.simulation.solver().at_rest());
    static_cast<void>(take.simulation.volume());
    return -std::ranges::min(cropped(take.heights(), {0, 0, 80, 64}));
  };
  CHECK(trench_of({}) > 0.02);
  CHECK(trench_of({{"heal", "0.3"}}) < 0.001);
}

}  // namespace
}  // namespace slipface::test
