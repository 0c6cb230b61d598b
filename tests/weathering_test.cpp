#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

TEST_CASE("level rock weathers as the formula says under every model, and the surface stays") {
  Field<float> const ground({37, 9}, 5);
  for (Model const* model : all_models()) {
    // Much more than the depth in a frame, a usual rate, and under a quantum.
    for (auto const& [rate, depth, frames] : {std::tuple(3.0, 0.1, 4), {0.02, 0.5, 60}, {1e-5, 0.01, 300}}) {
      Settings settings{{"model", model->name}, {"sand-depth", "0"}, {"edges", "wrap"}};
      settings.set(param::weathering, rate).set(param::weathering_depth, depth);
      if (model == &dunes_model()) settings.set(param::wind_speed, 0);
      Take take(ground, 1, settings);
      CHECK(take.run(frames) == ground);
      Field<Quanta> const worn = take.simulation.board().read(plane::worn);
      CHECK(std::ranges::min(worn) == std::ranges::max(worn));
      CHECK(worn[0] * take.simulation.scene().codec().quantum() ==
            about(depth * std::log(1 + rate * frames / depth), 0.02));
      CHECK(take.simulation.volume().added == 0);
    }
  }
}

TEST_CASE("a cover of sand slows weathering, and the sand layer shows what has weathered") {
  Workplace const place;
  place.put("ground.exr", Field<float>({8, 8}, 5));
  place.put("rock.exr", generate({8, 8}, [](int x, int) { return 5 - 0.25F * static_cast<float>(x); }));
  place.run(
      "run ground.exr -o out --bedrock rock.exr --edges wrap --weathering 0.1 --frames 10-10 --layers sand");
  for (int x = 0; x < 8; ++x) {
    CHECK(place.field("out/sand.0010.exr")(x, 3) - 0.25 * x ==
          about(0.5 * std::log(std::exp(0.5 * x) + 2) - 0.25 * x, 0.02));
  }
  place.refuses("run ground.exr -o out --weathering 0.1", "--bedrock or --sand-depth");
  place.refuses("run ground.exr -o out --sand-depth 1 --weathering-depth 0.1", "--weathering");
}

TEST_CASE("a cliff retreats above a growing apron, at the rate of bare rock") {
  Field<float> const cliff = generate({96, 4}, [](int x, int) {
    return std::clamp(4.0F * static_cast<float>(24 - std::abs(x - 48)), 0.0F, 60.0F);
  });
  for (std::string_view const model : {"sand", "avalanche"}) {
    Settings settings{{"model", model},
                      {"sand-depth", "0"},
                      {"edges", "wrap"},
                      {"weathering", "0.1"},
                      {"weathering-depth", "2"}};
    model == "sand" ? settings.set(param::substeps, 200) : settings.set(param::frame_time, 10);
    Take take(cliff, 1, settings);
    Field<float> const heights = take.run(40);
    CHECK(cliff(60, 0) - heights(60, 0) == about(4, 0.05));
    CHECK(heights(73, 0) > 2);
    CHECK(heights(72, 0) - heights(73, 0) < 0.75);
    CHECK(take.simulation.volume().end == take.simulation.volume().start);
  }
}

TEST_CASE("weathering adds to rock that is animated, and resumes to the same bytes") {
  Workplace const place;
  place.put("ground.exr", hill());
  for (int frame = 0; frame <= 6; ++frame)
    place.put(fmt::format("rock.{}.exr", frame),
              mapped(hill(), [=](float top) { return top - 0.1F * static_cast<float>(frame); }));
  std::string const shot =
      "run ground.exr --bedrock 'rock.#.exr' --edges wrap --layers height,sand --weathering ";
  place.run(shot + "0.3 -o whole --frames 6");
  place.run(shot + "0.3 -o parts --frames 3 --checkpoint-every 3");
  CHECK(place.run(shot + "0.3 -o parts --frames 6 --resume").says("Resuming"));
  CHECK(place.files("parts") == place.files("whole"));
  place.refuses(shot + "0.4 -o parts --frames 6 --resume", "weathering");
  place.run(shot + "0 -o still --frames 6");
  CHECK(total(place.field("still/sand.0006.exr")) == about(0.6 * 40 * 24, 0.01));
  CHECK(total(place.field("whole/sand.0006.exr")) > 1.5 * 0.6 * 40 * 24);
}

}  // namespace
}  // namespace slipface::test
