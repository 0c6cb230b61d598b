#include "job/outputs/scenery.hpp"
#include "preview/first_style.hpp"
#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

/// The share of a picture that has one paint, or else the background.
double share_of(Picture const& picture, std::optional<Paint> paint) {
  auto const first = preview_palette().begin() + (paint ? palette_index(*paint, 0) : background_index);
  auto const end = preview_palette().begin() + (paint ? palette_index(*paint, 1) : background_index) + 1;
  auto const count =
      std::ranges::count_if(picture, [&](Colour colour) { return std::find(first, end, colour) != end; });
  return static_cast<double>(count) / static_cast<double>(picture.cells());
}

TEST_CASE("a preview shows the side of a hill that faces the sun brighter than its shadow") {
  Workplace const place;
  place.put("in.exr", hill({60, 60}));
  place.run("run in.exr -o out --frames 0-0 --preview 'p.#.png' --preview-view top --preview-size 60");
  Picture const picture = read_picture(place / "p.0.png");
  CHECK(picture(12, 20)[0] > picture(40, 14)[0] + 50);
  CHECK(picture(5, 55)[0] > picture(5, 55)[2] + 50);
}

TEST_CASE("a preview draws a mesh and a map of undersides where they are, with their shadows") {
  Workplace const place;
  place.put("in.exr", Field<float>({100, 100}, 0));
  place.put("plate.obj", "v 10 8 10\nv 30 8 10\nv 30 8 30\nv 10 8 30\nf 1 2 3 4\n");
  place.put("sole.exr", generate({100, 100}, [](int x, int y) {
              return Rect{60, 60, 90, 70}.contains(x, y) ? 3 : NAN;
            }));
  place.run(
      "run in.exr -o out --frames 1-1 --collider plate.obj --collider sole.exr --preview p.png "
      "--preview-view top --preview-size 100");
  Picture const picture = read_picture(place / "p.png");
  CHECK(share_of(cropped(picture, {10, 10, 30, 30}), Paint::collider) == 1);
  CHECK(share_of(cropped(picture, {60, 60, 90, 70}), Paint::collider) == 1);
  CHECK(share_of(picture, Paint::collider) == doctest::Approx(0.07));
  CHECK(picture(38, 14)[0] + 50 < picture(38, 50)[0]);
}

TEST_CASE("a preview shows sand while it slides, and not before or after") {
  Workplace const place;
  place.put("in.exr", round_column(61, 8, 1.6));
  place.run(
      "run in.exr --model avalanche --cell-size 0.1 -o out --frames 0,8,99 --preview 'p.#.png' "
      "--preview-size 120");
  CHECK(share_of(read_picture(place / "p.0.png"), Paint::sliding) == 0);
  CHECK(share_of(read_picture(place / "p.8.png"), Paint::sliding) > 0.1);
  CHECK(share_of(read_picture(place / "p.99.png"), Paint::sliding) == 0);
}

TEST_CASE("the ground fills the frame, even beside a spike and a pit") {
  Field<float> heights({200, 100}, 0);
  heights(50, 10) = 90;
  heights(150, 50) = -90;
  Camera const camera = camera_for(heights, {heights.size()}, {}, {}, View::oblique, 400);
  Picture const picture = mapped(Renderer(camera).render({heights.size(), {}, heights}),
                                 [](std::uint8_t index) { return preview_palette()[index]; });
  CHECK(share_of(picture, std::nullopt) < 0.07);
  CHECK(share_of(picture, Paint::cut) < 0.07);
}

TEST_CASE("a GIF frame from a checkpoint of the first release is repainted and moved into today's frame") {
  // That release drew level ground of 100 by 100 pixels under 4 rows of sky, and over 3 of the cut.
  Field<std::uint8_t> const old = generate({100, 67}, [](int, int y) -> std::uint8_t {
    return y < 4 ? 0 : y < 64 ? 96 : 132;
  });
  CHECK(decode_gif_frame(encode_gif_frame(old)) == old);
  CHECK(decode_gif_frame("no frame").empty());
  Field<float> const level({100, 100}, 0);
  Camera const camera = camera_for(level, {level.size()}, {}, {}, View::oblique, 100);
  Field<std::uint8_t> const moved = from_first_style(old, camera, View::oblique, 100);
  Field<std::uint8_t> const fresh = Renderer(camera).render({level.size(), {}, level});
  REQUIRE(moved.size() == fresh.size());
  int differing = 0;
  for (int y = 0; y < fresh.height(); ++y)
    differing += (moved(50, y) == background_index) != (fresh(50, y) == background_index) ? 1 : 0;
  CHECK(differing <= 1);
  CHECK(moved(50, 30) == palette_index(Paint::sand, 0.746F));
}

TEST_CASE("a preview shows plants green, apart from sand and rock") {
  Workplace const place;
  place.put("ground.exr", Field<float>({48, 16}, 2));
  place.put("rock.exr", generate({48, 16}, [](int x, int) { return x < 16 ? 2.0F : 0.0F; }));
  place.put("plants.exr", generate({48, 16}, [](int x, int) { return x < 32 ? 0.0F : 1.0F; }));
  place.run(
      "run ground.exr -o out --model dunes --bedrock rock.exr --vegetation plants.exr --edges wrap --frames "
      "0-0 "
      "--preview shot.png --preview-view top --preview-size 48");
  auto const red_over_green = [&](int left) {
    Rect const area{left, 0, left + 12, 16};
    return total(cropped(place.field("shot.png", 0), area)) /
           total(cropped(place.field("shot.png", 1), area));
  };
  CHECK(red_over_green(34) < 0.95);
  CHECK(red_over_green(2) > 1.05);
  CHECK(red_over_green(18) > red_over_green(2) + 0.05);
}

TEST_CASE("a frame that is drawn over the last has the pixels of one that is drawn afresh") {
  Workplace const place;
  place.put("in.exr", generate({150, 110}, [](int x, int y) {
              bool const is_hole = std::abs(x - 100) < 3 && std::abs(y - 80) < 4;
              return is_hole ? NAN : std::hypot(x - 110, y - 70) < 6 ? 25.0F : 0.02F * static_cast<float>(x);
            }));
  for (int frame = 0; frame <= 6; ++frame) {
    place.put(
        fmt::format("fin.{}.obj", frame),
        fmt::format("v {0} -1 20\nv {1} -1 30\nv {0} 14 25\nf 1 2 3\n", 10 + 4 * frame, 14 + 4 * frame));
  }
  std::string const shot =
      "run in.exr -o out --model avalanche --fps 2 --collider fin.#.obj --ball 60,60,9,4,90000 ";
  for (std::string const look :
       {"--preview-size 400", "--preview-size 100 --preview-view top", "--preview-size 24"}) {
    INFO(look);
    place.run(shot + look + " --frames 0-6 --preview all.#.png");
    place.run(shot + look + " --frames 6-6 --preview last.#.png");
    CHECK((place.bytes("all.6.png") == place.bytes("last.6.png")));
    CHECK((place.bytes("all.6.png") != place.bytes("all.5.png")));
  }
}

TEST_CASE("a GIF's frame holds only what has changed") {
  Field<std::uint8_t> const before =
      generate({64, 48}, [](int x, int y) { return static_cast<std::uint8_t>(x * y); });
  Field<std::uint8_t> after = before;
  after(40, 7) = after(43, 9) = 1;
  std::string const change = encode_gif_frame(after, before);
  CHECK(change.size() < 40);
  CHECK(decode_gif_frame(change, before) == after);
  CHECK(decode_gif_frame(change).empty());
}

TEST_CASE("a resumed GIF is whole, even with fewer frames than the job that saved it") {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("run in.exr -o out --frames 1-4 --preview out.gif --resume");
  CHECK(place.run("run in.exr -o out --frames 2-8x2 --preview out.gif --resume --json")
            .json()["resumed_at_step"] == 80);
  place.run("run in.exr -o whole --frames 2-8x2 --preview whole.gif");
  CHECK((place.bytes("out.gif") == place.bytes("whole.gif")));
}

}  // namespace
}  // namespace slipface::test
