// Bodies as the contact process sees them: their covers, culling, and the search for windows.

#include "base/hash.hpp"
#include "contact/draw_mesh.hpp"
#include "contact/press.hpp"
#include "support/meshes.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

Stage const small_stage{{64, 48}, {0.5, 0.5}, HeightCodec(0x1p-12, 0)};

TEST_CASE("a window's cover has the underside, the top and the number of each body") {
  Pose pose = pose_of(sphere({8, 12, 5}, 4), small_stage);
  pose.push_back(pose_of(sphere({20, 12, 3}, 2), small_stage).at(0));
  pose.back().body = 7;
  Rect const window{4, 10, 60, 40};
  Cover const cover = PoseIndex(pose, {}).cover(window, {.bodies = true, .tops = true});
  auto const check_column = [&](int x, int body, double underside, double top) {
    CHECK(cover.body(x - window.left, 14) == body);
    CHECK(small_stage.codec.to_height(cover.underside(x - window.left, 14)) ==
          doctest::Approx(underside).epsilon(0.03));
    CHECK(small_stage.codec.to_height(cover.top(x - window.left, 14)) == doctest::Approx(top).epsilon(0.03));
  };
  check_column(16, 0, 1, 9);
  check_column(40, 7, 1, 5);
  CHECK(cover.body(26, 14) == -1);
  CHECK(cover.underside(26, 14) == no_ground);
}

TEST_CASE("a part that is drawn up to a ceiling is right below it, and leaves out what is far above") {
  for (int seed = 0; seed < 20; ++seed) {
    Mesh mesh = sphere({16, 12, 9}, 8, 16);
    for (std::size_t i = 0; i < 3 * mesh.vertices.size(); ++i)
      mesh.vertices[i / 3][i % 3] += 0.6 * random_share(seed, i);
    Part part = pose_of(mesh, small_stage).at(0);
    REQUIRE(part.culls());
    Quanta const ceiling = small_stage.codec.encode_ceiling(1.5 + 0.15 * seed);
    Field<Quanta> const culled = part.footprint(ceiling).underside;
    Field<Quanta> const whole = part.footprint().underside;
    auto const capped = [=](Quanta underside) { return std::min(underside, ceiling + 1); };
    CHECK(mapped(culled, capped) == mapped(whole, capped));
    CHECK(std::ranges::count(culled, no_ground) > std::ranges::count(whole, no_ground));
  }
}

TEST_CASE("culling changes no height, even as sand heaps up against what was left out") {
  auto const pressed = [](bool culls) {
    Sandbox box = level_sandbox(small_stage.size, sand_model(), 2048);
    box.extras.insert(&plane::touched);
    Solver solver(device(), box, fast);
    Press press(solver);
    PoseIndex last;
    for (int step = 0; step < 12; ++step) {
      Pose pose = pose_of(sphere({10.0 + step, 12, 7 - 0.7 * step}, 7), small_stage);
      for (Part& part : pose) part = culls ? part : Part(part.footprint());
      PoseIndex next(pose, {});
      press.move(last, next);
      last = next;
      solver.advance({static_cast<std::uint32_t>(step), step, 1});
    }
    return solver.heights();
  };
  CHECK(pressed(true) == pressed(false));
  CHECK(std::ranges::max(pressed(true)) > 8 * 2048);
}

TEST_CASE("the index of rectangles finds what a scan of them all does, and merged ones do not overlap") {
  for (int seed = 0; seed < 30; ++seed) {
    auto const rect_number = [seed](int number) {
      auto const draw = [&](int what, int count) {
        return static_cast<int>(random_bits(seed, number, what) % count);
      };
      int const side = number % 25 == 0 ? 40 * seed + 1 : 50;
      return Rect::of({draw(0, side), draw(1, side)}).moved(draw(2, 1500) - 500, draw(3, 1500) - 500);
    };
    RectIndex index;
    std::vector<Rect> rects;
    for (int i = 0; i < 200; ++i) index.add(rects.emplace_back(rect_number(i)));
    std::vector<Rect> const merged = merge_overlapping(rects);
    for (Rect const area : rects) {
      std::vector<int> expected;
      for (int i = 0; i < 200; ++i) {
        if (!rects[i].clipped(area).empty()) expected.push_back(i);
      }
      REQUIRE(index.overlapping(area) == expected);
      REQUIRE(std::ranges::count_if(merged, [&](Rect other) { return !other.clipped(area).empty(); }) ==
              (area.empty() ? 0 : 1));
    }
  }
}

}  // namespace
}  // namespace slipface::test
