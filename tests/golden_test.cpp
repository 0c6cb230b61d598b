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
  for (std::string const model : {"sand", "sandpile4", "sandpile8", "gradient"}) {
    Path const frames = golden / model;
    place.run(fmt::format("run --config '{}.toml' -o {}", frames.string(), model));
    place.run(fmt::format("compare '{}' {}", frames.string(), model));

    Maps const maps{.surface = Map(read_heightmap(golden / "input.asc", {}).heights)};
    Scene const scene({{"model", model}}, maps);
    CHECK(scene.decode(reference_outcome(scene.sandbox(), 3).heights, maps) ==
          place.field(frames / "height.0003.exr"));
  }
}

}  // namespace
}  // namespace slipface::test
