#include "tools/crumble/crumble.hpp"

#include "base/hash.hpp"
#include "io/picture/picture.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// A ring in the air, with a colour of its own for each pixel and some of them half transparent.
Sprite hoop() {
  return generate({24, 30}, [](int x, int y) {
    int const squared = (x - 12) * (x - 12) + (y - 11) * (y - 11);
    auto const byte = [](int value) { return static_cast<std::uint8_t>(value); };
    return squared > 9 && squared < 120 ? Colour{byte(10 * x), byte(8 * y), 7, byte(squared > 100 ? 90 : 255)}
                                        : Colour{};
  });
}

std::multiset<Colour> pixels_of(Sprite const& sprite) { return {sprite.begin(), sprite.end()}; }

int top_of(Sprite const& sprite) {
  return static_cast<int>(std::find_if(sprite.begin(), sprite.end(), [](Colour c) { return c[3] != 0; }) -
                          sprite.begin()) /
         sprite.width();
}

TEST_CASE("at depth 1 every frame holds exactly the sprite's pixels, and none hangs in the air at the end") {
  for (std::uint32_t seed = 0; seed < 6; ++seed) {
    Crumbled const result =
        crumble(hoop(), {.frames = 9, .depth = 1, .speed = static_cast<int>(1 + seed), .seed = seed});
    REQUIRE(result.frames.size() == 9);
    CHECK(result.frames.front() == hoop());
    for (Sprite const& frame : result.frames) CHECK(pixels_of(frame) == pixels_of(hoop()));
    Sprite const& pile = result.frames.back();
    int loose = 0;
    for (int y = 0; y + 1 < pile.height(); ++y) {
      for (int x = 0; x < pile.width(); ++x) {
        for (int const side : {-1, 0, 1})
          loose += pile(x, y)[3] != 0 && pile.clamped(x + side, y + 1)[3] == 0 ? 1 : 0;
      }
    }
    CHECK(loose == 0);
  }
}

TEST_CASE("depth 3 piles lower than depth 1") {
  CHECK(top_of(crumble(hoop(), {.frames = 6, .depth = 3, .speed = 2}).frames.back()) >
        top_of(crumble(hoop(), {.frames = 6, .depth = 1, .speed = 2}).frames.back()) + 4);
}

TEST_CASE("a lone grain falls evenly through the frames, or with gravity as the square of time") {
  Sprite grain({1, 161}, Colour{});
  grain(0, 0) = {1, 2, 3, 255};
  Crumbled const even = crumble(grain, {.frames = 5, .depth = 1, .speed = 1});
  Crumbled const eased = crumble(grain, {.frames = 5, .depth = 1, .speed = 1, .gravity = true});
  for (int frame = 0; frame < 5; ++frame) {
    CHECK(top_of(even.frames[frame]) == 40 * frame);
    CHECK(top_of(eased.frames[frame]) == 10 * frame * frame);
  }
}

TEST_CASE("one seed gives the same pile on every platform, and another seed differs") {
  auto const checksum = [](std::uint32_t seed) {
    return to_hex(
        digest(bytes_of(crumble(hoop(), CrumbleSettings::of(Settings().set(param::sprite::seed, seed)))
                            .frames.back()
                            .values())));
  };
  CHECK(checksum(1) == "c126b8688204cfd8");
  CHECK(checksum(2) != checksum(1));
}

TEST_CASE("crumble writes a sheet with its atlas, single frames, or a GIF" * linux_only()) {
  Workplace const place;
  write_picture(place / "in.png", hoop());
  place.run("crumble in.png -o 'a \"b\".png' --frames 4 --variants 2 --crop 20x25+2+1 --pad 3");
  Picture const sheet = read_picture(place / "a \"b\".png");
  REQUIRE(sheet.size() == Size{4 * 26, 2 * 25});
  CHECK(cropped(sheet, {3, 25, 23, 50}) == cropped(hoop(), {2, 1, 22, 26}));
  CHECK_FALSE(cropped(sheet, {78, 0, 104, 25}) == cropped(sheet, {78, 25, 104, 50}));
  Json const atlas = Json::parse(place.bytes("a \"b\".json"));
  CHECK(atlas["frames"]["5"]["frame"] == Json{{"x", 26}, {"y", 25}, {"w", 26}, {"h", 25}});
  CHECK(atlas["meta"]["frameTags"][1]["from"] == 4);
  place.run("crumble in.png -o 'frames/##.png'");
  CHECK(place.files("frames").size() == 6);
  place.run("crumble in.png -o a.gif");
  CHECK(place.bytes("a.gif").starts_with("GIF89a"));
}

TEST_CASE("odd sprites get a sensible result or a clear message") {
  Workplace const place;
  write_picture(place / "empty.png", Picture({4, 4}, Colour{}));
  write_picture(place / "solid.png", Picture({4, 4}, Colour{255, 0, 255, 255}));
  place.refuses("crumble empty.png -o a.png", "no opaque pixel");
  place.refuses("crumble solid.png -o a.png --color-key ff00ff", "no opaque pixel");
  place.refuses("crumble solid.png -o a.png --frames 1", "from 2 to");
  place.refuses("crumble solid.png -o a.png --crop 4x4+1+0", "outside");
  place.refuses("crumble solid.png -o solid.png", "also an input");
  Finished const solid = place.run("crumble solid.png -o a.png --depth 1");
  CHECK(solid.says("--color-key ff00ff"));
  CHECK(solid.says("already at rest"));
}

}  // namespace
}  // namespace slipface::test
