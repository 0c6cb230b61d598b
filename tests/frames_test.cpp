#include "io/frames.hpp"

#include "support/program.hpp"

namespace slipface::test {
namespace {

TEST_CASE("every form of frame range names the frames that it should") {
  CHECK(parse_frames("3", 10) == std::vector{11, 12, 13});
  CHECK(parse_frames("0-2", 0) == std::vector{0, 1, 2});
  CHECK(parse_frames("1-10x4", 0) == std::vector{1, 5, 9});
  CHECK(parse_frames("9, 2,4-5,2", 0) == std::vector{2, 4, 5, 9});
  CHECK(parse_frames("7,", 0) == std::vector{7});
  CHECK(parse_frames("-3--2", -5) == std::vector{-3, -2});
  for (char const* bad :
       {"", "0", "5-1", "1-5x0", "a", "1,,2", "-1-4", "1000001", "1-9223372036854775807x9"}) {
    CHECK_MESSAGE(mentions(refusal_of([&] { static_cast<void>(parse_frames(bad, 0)); }), "--frames"), bad);
  }
}

TEST_CASE("a pattern's last token in the file name is its frame") {
  for (char const* name : {"a.####.exr", "a.%04d.exr", "a.$F4.exr"})
    CHECK(FramePattern(name).at(12) == "a.0012.exr");
  CHECK(FramePattern("a.$F.exr").at(12345) == "a.12345.exr");
  CHECK(FramePattern("50%done/take#2.##.png").at(3) == "50%done/take#2.03.png");
  CHECK(FramePattern("{layer}/{layer}.###.exr").for_layer("mask").at(-4) == "mask/mask.-04.exr");
  CHECK_FALSE(FramePattern("100% sand %s.png").animated());
}

}  // namespace
}  // namespace slipface::test
