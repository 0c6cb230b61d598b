#include "io/raster/heightmap.hpp"
#include "reference/rules.hpp"
#include "scene/scene.hpp"
#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

TEST_CASE("each model writes its golden frames, which are those of the plain reference") {
  Workplace const place;
  Path const golden = project_path("tests/golden");
  for (Model const model : all_models) {
    Path const frames = golden / name_of(model);
    place.run(fmt::format("run --config '{}.toml' -o {}", frames.string(), name_of(model)));
    place.run(fmt::format("compare '{}' {}", frames.string(), name_of(model)));

    Maps const maps{.surface =
                        std::make_shared<Field<float>>(read_heightmap(golden / "input.asc", {}).heights)};
    SceneEncoder const encoder({.physics = {.model = model}}, maps, "input");
    CHECK(encoder.decode(reference::run_frames(encoder.scene(), 3).heights, maps) ==
          place.field(frames / "height.0003.exr"));
  }
}

}  // namespace
}  // namespace slipface::test
