#include "grid/rect_index.hpp"

#include <doctest/doctest.h>

#include "base/hash.hpp"

namespace slipface::test {
namespace {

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
