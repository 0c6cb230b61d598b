// What a program that calls the library can get wrong, and maps that change from frame to frame.

#include "job/jobs.hpp"
#include "scene/ground.hpp"
#include "sim/simulation.hpp"
#include "support/program.hpp"
#include "support/reference.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

Field<float> everywhere(float value) { return {hill().size(), value}; }

void run_frame(Simulation& simulation, Maps const& maps) {
  simulation.begin_frame(maps);
  simulation.advance();
}

TEST_CASE("the library refuses what the program does, in the same words") {
  Workplace const place;
  place.put("in.exr", hill());
  for (auto const& [name, value] : {std::pair("angle", "90"),
                                    {"transfer", "0.2"},
                                    {"ball", "1,2,3"},
                                    {"emit-rate", "2"},
                                    {"model", "snad"}}) {
    std::string const refusal = refusal_of([name = name, value = value] {
      static_cast<void>(Scene({{name, value}}, {.surface = Map(hill())}));
    });
    REQUIRE_FALSE(refusal.empty());
    place.refuses(fmt::format("run in.exr -o out --{} {}", name, value), split(refusal, '\n').front());
  }
  CHECK(mentions(refusal_of([] {
                   static_cast<void>(run_shot({{"input", "in.exr"}}, {}));
                 }),
                 "needs its output"));
  CHECK(mentions(refusal_of([] {
                   static_cast<void>(run_settle({{"frames", "2"}}, {}));
                 }),
                 "no use for --frames"));
}

TEST_CASE("each parameter names commands and models that exist, and is the only one of its name") {
  for (char const* command :
       {"run", "settle", "pressure", "info", "crumble", "compare", "bench", "devices"}) {
    for (AnyParameter const* parameter : parameters_of(command)) {
      INFO(std::string(parameter->name));
      CHECK(find_parameter(command, parameter->name) == parameter);
      for (auto const& rival : split(parameter->rival, ' ')) {
        if (!rival.empty())
          CHECK(std::ranges::count(split(find_parameter("run", rival)->rival, ' '), parameter->name) == 1);
      }
      CHECK((parameter->effect == Effect::none || parameter->write));
      if (parameter->models.empty()) continue;
      for (auto const& model : split(parameter->models, ' '))
        CHECK(std::ranges::count(param::model.choices, model) == 1);
    }
  }
}

TEST_CASE("maps that do not fit a scene are refused") {
  auto const refusal = [](Maps maps, Settings const& settings = {}) {
    if (!maps.surface) maps.surface = Map(hill());
    return refusal_of([&] { static_cast<void>(Scene(settings, maps)); });
  };
  CHECK(mentions(refusal(Maps().set(control::mask, Field<float>({3, 3}, 1))), "mask map is 3x3"));
  CHECK(mentions(refusal(Maps().set(control::mask, everywhere(NAN))), "mask map has nan at cell (0, 0)"));
  CHECK(mentions(refusal(Maps().set(control::emit, everywhere(INFINITY))), "finite"));
  CHECK(mentions(refusal(Maps().set(control::bedrock, everywhere(1))), "above the surface"));
  CHECK(mentions(refusal(Maps().set(control::bedrock, everywhere(0)), {{"sand-depth", "1"}}),
                 "exclude each other"));
  CHECK(
      mentions(refusal({.colliders = {Shape({.mesh = {{{0, 0, 0}}, {{0, 1, 2}}}})}}), "without its vertex"));
  CHECK(mentions(refusal({.surface = Map(everywhere(INFINITY))}), "fixed point"));
  CHECK(mentions(refusal({.surface = Map(Field<float>())}), "no input"));
}

TEST_CASE("a map or a collider first given after the first frame is refused, and the simulation goes on") {
  Maps const maps{.surface = Map(hill())};
  Simulation simulation(device(), {{}, maps}, fast);
  auto const refusal = [&](Maps const& next) { return refusal_of([&] { simulation.begin_frame(next); }); };
  for (Control const* control : all_controls())
    CHECK(mentions(refusal(Maps(maps).set(*control, everywhere(0))),
                   fmt::format("has a {} map", control->name)));
  CHECK(mentions(refusal({.surface = maps.surface, .colliders = {Shape(ColliderShape{})}}),
                 "number of colliders"));
  CHECK(mentions(refusal({.surface = Map(everywhere(1))}), "not animated"));
  CHECK(mentions(refusal_of([&] { simulation.advance(); }), "Begin a frame"));
  simulation.begin_frame(maps);
  simulation.advance(7);
  CHECK(mentions(refusal(maps), "within another"));
  simulation.advance(1000);
  CHECK(simulation.solver().heights() == reference_outcome(simulation.scene().sandbox(), 1).heights);
}

TEST_CASE("a map that is edited and handed over again takes effect") {
  static_assert(std::is_const_v<std::remove_reference_t<decltype(*Map())>> &&
                !std::is_constructible_v<Map, std::shared_ptr<Field<float>>>);
  Field<float> mobility = everywhere(0);
  Maps maps = Maps{.surface = Map(hill())}.set(control::mask, mobility);
  Simulation simulation(device(), {{}, maps}, plain);
  Field<Quanta> const start = simulation.solver().heights();
  run_frame(simulation, maps);
  CHECK(simulation.solver().heights() == start);
  std::ranges::fill(mobility, 1.0F);
  run_frame(simulation, maps.set(control::mask, mobility));
  CHECK_FALSE(simulation.solver().heights() == start);
}

TEST_CASE("a state whose ledger does not balance is neither saved nor taken up") {
  Maps const maps{.surface = Map(hill())};
  Simulation simulation(device(), {{}, maps}, fast);
  run_frame(simulation, maps);
  StateParts state = simulation.save();
  simulation.solver().board().set_ledger({1, 0, 0});
  CHECK_THROWS_AS(static_cast<void>(simulation.save()), DeviceError);
  CHECK(mentions(refusal_of([&] { simulation.begin_frame(maps); }), "Start a new one"));

  state["ledger"][0] = 1;
  CHECK_THROWS_AS(Simulation(device(), {{}, maps}, fast).restore(state, 20, maps, maps), DeviceError);
}

TEST_CASE("animated side maps act on their own frames, as the reference has it, also after a resume") {
  Workplace const place;
  place.put("in.exr", hill());
  auto const maps_at = [](int frame) {
    auto const wave = [frame](float low, float high, int period) {
      return generate(hill().size(),
                      [=](int x, int y) { return (x + y + 3 * frame) % period < 2 ? low : high; });
    };
    Maps maps{.angles_are_animated = true};
    maps.set(control::mask, wave(0, 0.75F, 9)).set(control::angles, wave(20, 40, 7));
    maps.set(control::emit, wave(0.5F, -0.125F, 11)).set(control::force, wave(9000, 0, 13));
    // It only sinks, so it lifts nothing.
    return maps.set(control::bedrock,
                    mapped(hill(), [frame](float top) { return top - 0.5F * static_cast<float>(frame); }));
  };
  std::string job = "run in.exr -o out --schedule two-pass --layers height --resume";
  for (auto const& [control, map] : maps_at(0).controls) {
    job += fmt::format(" --{0} '{0}.#.exr'", control->name);
    for (int frame = 0; frame <= 4; ++frame)
      place.put(fmt::format("{}.{}.exr", control->name, frame), *maps_at(frame)[*control]);
  }
  place.run(job + " --frames 2");
  CHECK(place.run(job + " --frames 4 --json").json()["resumed_at_step"] == 40);

  Maps first = maps_at(0);
  first.surface = Map(hill());
  Scene const scene({}, first);
  reference::Ground ground(givens_of(scene.sandbox()));
  for (int frame = 1; frame <= 4; ++frame) {
    Maps maps = maps_at(frame);
    maps.surface = first.surface;
    ground.givens.mobility = as_grid(*maps[control::mask]);
    ground.givens.repose_steps =
        as_grid(std::ranges::find(derived_planes(), &plane::repose, &DerivedPlane::plane)
                    ->derive(scene, maps, scene.cells()));
    ground.givens.force = as_grid(std::get<Field<Quanta>>(encode_force(scene, *maps[control::force])));
    ground.givens.source = as_grid(scene.sources(maps, maps, scene.cells()));
    ground.givens.bedrock = as_grid(scene.bedrock(maps, scene.cells()));
    for (int step = 0; step < 20; ++step) reference::substep(ground, 20 * (frame - 1) + step);
    CHECK(place.field(fmt::format("out/height.{:04}.exr", frame)) ==
          scene.decode(as_field<Quanta>(ground.heights), maps));
  }
}

TEST_CASE("bedrock that rises through the sand lifts it, which the ledger counts as added") {
  Maps maps = Maps{.surface = Map(everywhere(2))}.set(control::bedrock, everywhere(0));
  Simulation simulation(device(), {{}, maps}, plain);
  run_frame(simulation, maps.set(control::bedrock, everywhere(2.5F)));
  CHECK(simulation.scene().decode(simulation.solver().heights(), maps) == everywhere(2.5F));
  CHECK(simulation.volume().added_volume() == total(everywhere(0.5F)));
}

}  // namespace
}  // namespace slipface::test
