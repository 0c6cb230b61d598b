#include "io/raster/heightmap.hpp"
#include "scene/scene.hpp"
#include "support/program.hpp"
#include "support/reference.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

TEST_CASE("each model writes its golden frames, which are those of the plain reference") {
  Workplace const place;
  Path const golden = project_path("tests/golden");
  // What the scene files of the models with a clock say, to give the reference the same steps.
  std::map<std::string, Settings> clocks{
      {"avalanche", {{"frame-time", "0.4"}, {"substeps", "32"}}},
      {"dunes", {{"frame-time", "45500"}, {"substeps", "8"}, {"dune-size", "10"}, {"wind", "20"}}}};
  for (Model const* each : all_models()) {
    std::string const model(each->name);
    INFO(model);
    Path const frames = golden / model;
    place.run(fmt::format("run --config '{}.toml' -o {}", frames.string(), model));
    place.run(fmt::format("compare '{}' {}", frames.string(), model));

    Maps const maps{.surface = Map(read_heightmap(golden / "input.asc", {}).heights)};
    Scene const scene(clocks[model].set(param::model, model), maps);
    CHECK(scene.decode(reference_outcome(scene.sandbox(), 3).heights, maps) ==
          place.field(frames / "height.0003.exr"));
  }
}

}  // namespace
}  // namespace slipface::test
