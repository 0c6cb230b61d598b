#include "settle/settle.hpp"

#include "base/error.hpp"
#include "grid/noise.hpp"
#include "settle/cascade.hpp"
#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

Sandbox mountains(Size size) {
  Sandbox box = level_sandbox(size);
  box.heights = generate(size, [&](int x, int y) {
    return static_cast<Quanta>(70 * box.repose_step * fractal_noise(x / 45.0, y / 45.0, 3, 5));
  });
  return box;
}

double rms_between(Field<Quanta> const& a, Field<Quanta> const& b) {
  return std::sqrt(total(mapped(a, b, [](float x, float y) { return (x - y) * (x - y); })) /
                   static_cast<double>(a.cells()));
}

TEST_CASE("multigrid rests near the stepped result in far fewer steps, with the same volume") {
  Sandbox const box = mountains({151, 131});
  Sandbox by_steps = box;
  by_steps.settings.set(param::method, SettleMethod::steps);
  Settled const stepped = settle(device(), by_steps, fast);
  Settled const quick = settle(device(), box, fast);
  CHECK(quick.at_rest);
  CHECK(quick.steps < stepped.steps / 4);
  CHECK(total_quanta(quick.heights) == total_quanta(box.heights));
  CHECK(rms_between(quick.heights, stepped.heights) < 0.1 * rms_between(box.heights, stepped.heights));
}

TEST_CASE("multigrid respects walls, bedrock, angle maps and every kind of edge, on any size") {
  for (Edges const edges : all_edges) {
    for (Size const size : {Size{1, 1}, Size{1, 190}, Size{137, 50}}) {
      Sandbox box = mountains(size);
      box.settings.set(param::edges, edges);
      box.set(plane::bedrock,
              mapped(box.heights, [&](Quanta height) { return height - 6 * box.repose_step; }));
      box.set(plane::mobility, generate(size, [](int, int y) { return y == 40 || y == 5 ? 0.0F : 1.0F; }));
      box.set(plane::repose,
              generate(size, [&](int x, int) { return static_cast<float>(box.repose_step + 40 * x); }));
      Settled const result = settle(device(), box, fast);
      CHECK(result.at_rest);
      CHECK(total_quanta(box.heights) + result.ledger.added - result.ledger.removed ==
            total_quanta(result.heights));
      CHECK(total(mapped(result.heights, box[plane::bedrock],
                         [](Quanta height, Quanta rock) { return height < rock ? 1.0F : 0.0F; })) == 0);
      if (size.height < 41) continue;
      Rect const wall{0, 40, size.width, 41};
      Rect const pen{0, 6, size.width, 40};
      CHECK(cropped(result.heights, wall) == cropped(box.heights, wall));
      if (edges != Edges::open)
        CHECK(total_quanta(cropped(result.heights, pen)) == total_quanta(cropped(box.heights, pen)));
    }
  }
}

TEST_CASE("multigrid ends where stepping does, with open edges, an angle map or thin sand") {
  Workplace const place;
  place.put("hills.exr", generate({140, 132}, [](int x, int y) {
              return static_cast<float>(60 * fractal_noise(x / 45.0, y / 45.0, 5, 4));
            }));
  place.put("angles.exr",
            generate({140, 132}, [](int x, int y) { return (x / 11 + y / 13) % 2 == 0 ? 25.0F : 42.0F; }));
  auto const squared_distance = [&](Path const& a, Path const& b) {
    return total(mapped(place.field(a), place.field(b),
                        [](float one, float other) { return (one - other) * (one - other); }));
  };
  for (std::string const options : {"--edges open", "--angle-map angles.exr", "--sand-depth 3"}) {
    CAPTURE(options);
    Json const stepped = place.run("settle hills.exr -o steps.exr --json --method steps " + options).json();
    Json const quick = place.run("settle hills.exr -o quick.exr --json " + options).json();
    CHECK(std::sqrt(squared_distance("quick.exr", "steps.exr") / squared_distance("hills.exr", "steps.exr")) <
          0.05);
    CHECK(quick["volume"]["removed"].get<double>() ==
          about(stepped["volume"]["removed"].get<double>(), 0.05));
    CHECK(2 * quick["steps"].get<int>() < stepped["steps"].get<int>());
  }
}

TEST_CASE("a cascade alone ends at rest and near to stepping, with any edges, cells and wind") {
  struct Case {
    Edges edges;
    CellSize cell;
    std::optional<double> wind;
    bool local_wind = false;
  };
  for (Case const& each : {Case{Edges::open, {1, 1}}, Case{Edges::wrap, {1, 1}}, Case{Edges::open, {1, 1.6}},
                           Case{Edges::closed, {1.6, 1}}, Case{Edges::wrap, {1, 1}, 120},
                           Case{Edges::open, {1, 1}, -30, true}}) {
    INFO(name_of(each.edges), " ", each.cell.x, " ", each.cell.y, " ", each.wind.value_or(0));
    Sandbox box = level_sandbox({41, 36});
    Size const size = box.heights.size();
    box.settings.set(param::edges, each.edges);
    box.cell = each.cell;
    if (each.wind) box.settings.set(param::wind, *each.wind);
    box.local_wind = each.local_wind;
    box.set(plane::repose, generate(size, [&](int x, int) {
              Quanta const step = x < 20 ? box.repose_step * 3 / 4 : box.repose_step;
              return static_cast<float>(step);
            }));
    // Towers at two borders.
    box.heights = generate(size, [&](int x, int y) {
      return (x > 2 && x < 9 && y > 12 && y < 20) || (x > 24 && x < 31 && y > 28 && y < 34)
                 ? 14 * box.repose_step
                 : 0;
    });
    if (each.edges == Edges::open) box.rim = box.heights;
    box.settings.set(param::method, SettleMethod::steps);
    REQUIRE(cascades(box));
    Settled const stepped = settle(device(), box, fast);
    Sandbox swept = box;
    std::int64_t lost = 0;
    for (int call = 0; call < 12; ++call) lost += cascade(swept, {});
    CHECK(total_quanta(swept.heights) + lost == total_quanta(box.heights));
    CHECK(rms_between(swept.heights, stepped.heights) < 0.05 * rms_between(box.heights, stepped.heights));
    CHECK(settle(device(), swept, fast).steps == 0);
  }
}

TEST_CASE("steep hills drain over open edges in few steps") {
  Sandbox box = mountains({230, 190});
  box.settings.set(param::edges, Edges::open);
  box.settings.set(param::max_steps, 4000);
  CHECK(settle(device(), box, fast).at_rest);
}

TEST_CASE("a cascade that cannot fit in memory is refused") {
  Sandbox const box = level_sandbox({200, 100});
  CHECK_NOTHROW(check_cascade_fits(box, 2'000'000));
  CHECK_THROWS_WITH_AS(check_cascade_fits(box, 500'000), doctest::Contains("--method steps"), DeviceError);
}

TEST_CASE("a preview pattern overwrites neither the input nor the result") {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("settle in.exr -o a.0000.png");
  std::string const input = read_file(place / "a.0000.png");
  place.refuses("settle a.0000.png -o out.exr --preview a.%04d.png", "also an input");
  place.refuses("settle in.exr -o a.0000.png --preview a.%04d.png", "would both be written");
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

TEST_CASE("avalanche settles under a feathered mask, and settle promises no time") {
  Workplace const place;
  Size const size{48, 48};
  place.put("in.exr",
            generate(size, [](int x, int y) { return std::hypot(x - 23.5, y - 23.5) < 6 ? 12.0F : 0.0F; }));
  place.put("mask.exr",
            generate(size, [](int x, int) { return static_cast<float>(1 / (1 + std::exp(72 - 3.0 * x))); }));
  Finished const finished = place.run(
      "settle in.exr -o out.exr --mask mask.exr --model avalanche --max-steps 20000 --progress plain");
  CHECK(finished.says("% done"));
  CHECK(!finished.says("left"));
  place.put("wide.exr", crags({160, 160}));
  CHECK(place.attempt("settle wide.exr -o out.exr --model gradient --edges open --max-steps 1")
            .says("may take hours"));
}

}  // namespace
}  // namespace slipface::test
