// What rides on the sand: colour, rest coordinates and disturbance.

#include "processes/color.hpp"
#include "base/bytes.hpp"
#include "io/picture/picture.hpp"
#include "sim/texture_layers.hpp"
#include "support/acts.hpp"

namespace slipface::test {
namespace {

/// With a cell's channels side by side.
Field<float> three_channels(Simulation& simulation, Layer const& layer) {
  Rect const cells = simulation.scene().cells();
  Field<float> values(cells.widened(3).size());
  take_snapshot(simulation, {&layer}).filler(layer)(cells, values.begin());
  return values;
}

Field<float> red_then_blue(Size size) {
  return generate({3 * size.width, size.height},
                  [&](int x, int /*y*/) { return x % 3 == (x / 3 < size.width / 2 ? 0 : 2) ? 1.0F : 0.0F; });
}

void check_between_red_and_blue(float const* color) {
  CHECK(color[1] == 0);
  CHECK(std::abs(color[0] + color[2] - 1) < 2e-3);
}

Settings brisk(std::string_view model) {
  return model == "sand" ? Settings{{"model", "sand"}, {"substeps", "3000"}} : frames_of(1);
}

TEST_CASE("red and blue heaps that fall together mix over a band, and change no height") {
  Size const size{140, 120};
  Field<float> const heaps = generate(
      size, [](int x, int y) { return std::hypot(std::abs(x - 69.5) - 16, y - 59.5) < 12 ? 0.2F : 0.0F; });
  for (std::string_view const model : {"avalanche", "sand"}) {
    CAPTURE(model);
    Take take(heaps, 0.01, brisk(model), Maps().set(control::color, red_then_blue(size)));
    Field<float> const heights = take.run();
    CHECK(heights == Take(heaps, 0.01, brisk(model)).run());
    Field<float> const colors = three_channels(take.simulation, color_layer());
    for (int i = 0; i < size.width * size.height; ++i) check_between_red_and_blue(&colors[3 * i]);
    CHECK(cropped(colors, {0, 0, 3 * size.width, 8}) ==
          cropped(red_then_blue(size), {0, 0, 3 * size.width, 8}));
    Field<float> const red = channel_of(colors, 0, {0, 50, size.width, 51});
    auto const mixed = std::ranges::count_if(red, [](float share) { return share > 0.03 && share < 0.97; });
    CHECK(mixed >= 2);
    CHECK(mixed < 20);
  }
}

TEST_CASE("poured sand mixes in by its volume") {
  for (std::string_view const model : {"avalanche", "sand"}) {
    // As much again as the top layer, in many small helpings, leaves 1 / e of the old colour.
    Settings settings = brisk(model);
    settings.set(control::color, "f00")
        .set(control::emit_color, "#0000ff")
        .set(param::top_layer, 0.02)
        .set(param::substeps, 400);
    Take take(level_ground(0.2, 0.2, 0.01), 0.01, settings,
              Maps().set(control::emit, Field<float>({20, 20}, 0.02F)));
    take.run();
    CHECK(three_channels(take.simulation, color_layer())(30, 10) == about(std::exp(-1.0), 0.01));
  }
}

TEST_CASE("a print shows the colour below, its rim has some, and both are disturbed") {
  auto const stamp = [](double seconds) {
    return placed(ring(0, 0.1, 0, 0.1),
                  {0.4, 0.4, 0.01 - 0.05 * (progress(seconds, 0, 0.2) - 2 * progress(seconds, 0.25, 0.4))});
  };
  for (std::string_view const model : {"avalanche", "sand"}) {
    CAPTURE(model);
    Settings const settings{{"model", model}, {"color", "1,0,0"}, {"color-below", "0,0,1"}};
    Act act(level_ground(0.8, 0.8, 0.01), 0.01, stamp, settings, {}, fast,
            planes_for({&disturbed_layer()}, *settings[param::model]));
    Field<float> const colors = three_channels(act.play_until(0.6).simulation, color_layer());
    for (int i = 0; i < 80 * 80; ++i) check_between_red_and_blue(&colors[3 * i]);
    CHECK(colors(3 * 40 + 2, 40) > 0.99);
    CHECK(colors(3 * 52 + 2, 40) > 0.3);
    CHECK(colors(2, 2) == 0);
    Field<float> const disturbed = act.layer(disturbed_layer());
    CHECK(std::array{disturbed(40, 40), disturbed(52, 40), disturbed(2, 2)} == std::array{1.0F, 1.0F, 0.0F});
  }
}

TEST_CASE("sand keeps its colour on an object and in the air") {
  // A tray rises out of the red half, crosses to the blue half, and tips.
  auto const tray = [](double seconds) {
    return placed(with_box({-0.1, -0.1, -0.02}, {0.1, 0.1, 0}),
                  {0.25 + 0.55 * eased(seconds, 0.5, 1.3), 0.3, -0.04 + 0.3 * eased(seconds, 0, 0.5)},
                  -70 * eased(seconds, 1.3, 1.7));
  };
  Act act(level_ground(1.2, 0.6, 0.01), 0.01, tray, {}, Maps().set(control::color, red_then_blue({120, 60})));
  CHECK(three_channels(act.play_until(1.3).simulation, carried_color_layer())(3 * 80, 30) > 0.99);
  CHECK(three_channels(act.simulation, color_layer())(3 * 80, 30) < 0.5);
  Snapshot const falling = take_snapshot(act.play_until(1.7).simulation, {});
  REQUIRE(falling.grain_colors.size() > 100);
  CHECK(std::ranges::count_if(falling.grain_colors, [](Rgb const& color) { return color[0] > 0.95; }) >
        0.98 * static_cast<double>(falling.grains.size()));
  Field<float> const colors = three_channels(act.play_until(2.5).simulation, color_layer());
  for (int i = 0; i < 120 * 60; ++i) check_between_red_and_blue(&colors[3 * i]);
  CHECK(std::ranges::max(channel_of(colors, 0, {80, 25, 110, 35})) > 0.9);
}

/// The longest over the shortest that a step on the ground comes to in the texture.
double stretch_at(Field<float> const& rest, int x, int y) {
  auto const change = [&](int channel, int dx, int dy) {
    return double{rest(3 * (x + dx) + channel, y + dy)} - rest(3 * x + channel, y);
  };
  double const a = change(0, 1, 0);
  double const b = change(0, 0, 1);
  double const c = -change(1, 1, 0);
  double const d = -change(1, 0, 1);
  double const even = std::hypot(a + d, b - c);
  double const odd = std::hypot(a - d, b + c);
  return (even + odd) / std::abs(even - odd);
}

TEST_CASE("rest coordinates travel with a fallen column and do not streak, where uv does") {
  for (std::string_view const model : {"avalanche", "sand"}) {
    Settings const settings = brisk(model).set(param::model, model);
    Take take(round_column(128, 14, 0.25), 0.01, settings, {}, fast,
              planes_for({&rest_layer(0), &uv_layer()}, *settings[param::model]));
    Field<float> const start = three_channels(take.simulation, rest_layer(0));
    take.run(2);
    std::array const sets{three_channels(take.simulation, rest_layer(0)),
                          three_channels(take.simulation, rest_layer(1))};
    Field<float> const plain = three_channels(take.simulation, uv_layer());
    int streaked = 0;
    int travelled = 0;
    for (int i = 0; i < 127 * 127; ++i) {
      int const x = i % 127;
      int const y = i / 127;
      CHECK(sets[0](3 * x + 2, y) + sets[1](3 * x + 2, y) == 1);
      CHECK(std::max(stretch_at(sets[0], x, y), stretch_at(sets[1], x, y)) < 2);
      streaked += stretch_at(plain, x, y) > 2 ? 1 : 0;
      travelled += (start(3 * x, y) - sets[0](3 * x, y)) * 128 * (x > 63 ? 1 : -1) > 0.5F ? 1 : 0;
    }
    CHECK(streaked > 1000);
    CHECK(travelled > 500);
    CHECK(cropped(sets[0], {0, 0, 30, 10}) == cropped(start, {0, 0, 30, 10}));
    if (model != "avalanche") continue;
    take.run_to_rest(20);
    Field<float> const rested = three_channels(take.simulation, rest_layer(1));
    take.run(2);
    CHECK(three_channels(take.simulation, rest_layer(1)) == rested);
  }
}

TEST_CASE("colour and the texture layers are the same bytes on every schedule, and after a resume") {
  Workplace const place;
  place.put("hill.exr", hill());
  place.put("spout.exr", generate({40, 24}, [](int x, int y) { return x == 9 && y == 9 ? 3.0F : 0.0F; }));
  write_picture(
      place / "paint.png", generate({40, 24}, [](int x, int y) {
        return Colour{static_cast<std::uint8_t>(6 * x), static_cast<std::uint8_t>(10 * y), 188, 255};
      }));
  for (std::string const model : {"avalanche --grains --ball 30,8,70,3,400000", "sand"}) {
    CAPTURE(model);
    std::string const job =
        "run hill.exr --color paint.png --color-below 123 --emit spout.exr --emit-color ffe080 --heal 9 "
        "--edges open "
        "--layers height,color,rest,rest2,disturbed --fps 2 --model " +
        model;
    place.shell("rm -rf whole out");
    place.run(job + " --frames 0-6 -o whole");
    CHECK(place.field("whole/color.0000.exr")(5, 5) == about(0.5029, 0.001));
    place.run(job + " --frames 0-3 -o out --checkpoint-every 3 --schedule two-pass");
    CHECK(place.run(job + " --frames 0-6 -o out --resume --schedule tiles").says("Resuming after frame 3"));
    CHECK((place.files("out") == place.files("whole")));
    if (model != "sand") CHECK(mentions(place.bytes("out/grains.0006.ply"), "flying\nproperty uchar red\n"));
  }
}

TEST_CASE("an animated colour repaints the ground, and shows in the preview") {
  Workplace const place;
  place.put("flat.exr", Field<float>({24, 24}, 0));
  for (int const frame : {0, 1})
    write_picture(place / fmt::format("paint.{}.png", frame),
                  Field<Colour>({24, 24}, {255, static_cast<std::uint8_t>(255 * frame), 0, 255}));
  place.run(
      "run flat.exr --color paint.#.png --time-scale 0.5 --layers color --frames 2 -o out --preview p.#.png "
      "--preview-view top");
  CHECK(place.field("out/color.0001.exr", 1)(5, 5) == 0.5F);
  CHECK(place.field("out/color.0002.exr", 1)(5, 5) == 1);
  Field<Colour> const picture = read_picture(place / "p.1.png");
  CHECK(picture(300, 300)[0] > 4 * picture(300, 300)[2]);
  place.refuses("run flat.exr -o out --layers color", "needs --color");
  place.refuses("run flat.exr -o out --color '#12'", "is no colour");
  place.refuses("run flat.exr -o out --color-below 123", "--color");
  place.refuses("run flat.exr -o out --color 123 --model dunes", "--color");
}

TEST_CASE(
    "with solids, every control and every layer, no kernel has more arguments than OpenCL promises room "
    "for") {
  Size const size{24, 20};
  Maps maps;
  for (Control const* control : {&control::mask, &control::emit, &control::force})
    maps.set(*control, Field<float>(size, 1));
  Settings const settings{
      {"color", "c2a070"}, {"material", "damp-sand"}, {"sand-depth", "5"}, {"angle-noise", "2"}};
  Act act(
      {size, 0}, 1,
      [](double) {
        return with_box({4, 4, -3}, {9, 9, -1});
      },
      settings, maps, plain, planes_for(all_layers(), avalanche_model()));
  CHECK(act.play_until(0.05).simulation.board().rule().stepped().size() > 32);
  CHECK(device().traffic().argument_bytes > 900);
  CHECK(device().traffic().argument_bytes <= 1024);
}

}  // namespace
}  // namespace slipface::test
