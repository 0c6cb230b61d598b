#include "settle/settle.hpp"

#include "grid/noise.hpp"
#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

Scene mountains(Size size) {
  Scene scene = level_scene(size);
  scene.heights = generate(size, [&](int x, int y) {
    return static_cast<Quanta>(70 * scene.repose_step * fractal_noise(x / 45.0, y / 45.0, 3, 5));
  });
  return scene;
}

double rms_between(Field<Quanta> const& a, Field<Quanta> const& b) {
  return std::sqrt(total(mapped(a, b, [](float x, float y) { return (x - y) * (x - y); })) /
                   static_cast<double>(a.cells()));
}

TEST_CASE("multigrid rests near the stepped result in far fewer steps, with the same volume") {
  Scene const scene = mountains({151, 131});
  Settled const stepped = settle(device(), scene, fast, {SettleMethod::steps});
  Settled const quick = settle(device(), scene, fast, {});
  CHECK(quick.at_rest);
  CHECK(quick.steps < stepped.steps / 4);
  CHECK(total_quanta(quick.heights) == total_quanta(scene.heights));
  CHECK(rms_between(quick.heights, stepped.heights) < 0.1 * rms_between(scene.heights, stepped.heights));
}

TEST_CASE("multigrid respects walls, bedrock, angle maps and every kind of edge, on any size") {
  for (Edges const edges : all_edges) {
    for (Size const size : {Size{1, 1}, Size{1, 190}, Size{137, 50}}) {
      Scene scene = mountains(size);
      scene.physics.edges = edges;
      scene.bedrock = mapped(scene.heights, [&](Quanta height) { return height - 6 * scene.repose_step; });
      scene.mobility = generate(size, [](int, int y) { return y == 40 || y == 5 ? 0.0F : 1.0F; });
      scene.repose_steps = generate(size, [&](int x, int) { return scene.repose_step + 40 * x; });
      Settled const result = settle(device(), scene, fast, {});
      CHECK(result.at_rest);
      CHECK(total_quanta(scene.heights) + result.ledger.added - result.ledger.removed ==
            total_quanta(result.heights));
      CHECK(total(mapped(result.heights, scene.bedrock,
                         [](Quanta height, Quanta rock) { return height < rock ? 1.0F : 0.0F; })) == 0);
      if (size.height < 41) continue;
      Rect const wall{0, 40, size.width, 41};
      Rect const pen{0, 6, size.width, 40};
      CHECK(cropped(result.heights, wall) == cropped(scene.heights, wall));
      if (edges != Edges::open)
        CHECK(total_quanta(cropped(result.heights, pen)) == total_quanta(cropped(scene.heights, pen)));
    }
  }
}

TEST_CASE("a preview pattern overwrites neither the input nor the result") {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("settle in.exr -o a.0000.png");
  std::string const input = read_file(place / "a.0000.png");
  place.refuses("settle a.0000.png -o out.exr --preview a.%04d.png", "also an input");
  place.refuses("settle in.exr -o a.0000.png --preview a.%04d.png", "both name");
  CHECK((read_file(place / "a.0000.png") == input));
}

TEST_CASE("settle writes a file that is at rest, or nothing and exit code 5") {
  Workplace const place;
  place.put("in.exr", hill({70, 50}));
  place.refuses("settle in.exr -o out.exr --method steps --max-steps 3", "--max-steps", 5);
  CHECK_FALSE(exists(place / "out.exr"));
  CHECK(place.run("settle in.exr -o out.tif --json").json()["at_rest"] == true);
  CHECK(place.run("run out.tif -o again --frames 0-0 --angle 34.01 --json").json()["at_rest"] == true);
}

}  // namespace
}  // namespace slipface::test
