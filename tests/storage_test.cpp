// A board in patches must give the bytes of a whole one, from far less memory.

#include "base/hash.hpp"
#include "models/avalanche/layers.hpp"
#include "support/acts.hpp"

namespace slipface::test {
namespace {

constexpr Tuning in_patches{.schedule = ScheduleKind::strips, .storage = Storage::patches};
constexpr Tuning kept_whole{.schedule = ScheduleKind::strips, .storage = Storage::whole};

double held_share(Simulation& simulation) {
  return static_cast<double>(simulation.board().slots()->count() * patch_cells) /
         static_cast<double>(simulation.scene().size().cells());
}

/// Gentle swells, with a hole of no data, and towers in the middle and on two borders.
Field<float> calm_ground_with_towers(Size size) {
  return generate(size, [=](int x, int y) {
    bool const is_tower =
        std::hypot(x - 400, y - 318) < 5 || std::hypot(x - size.width, y - 95) < 4 || std::hypot(x, y) < 4;
    double const swell = 3 * std::sin(x / 17.0) * std::cos(y / 23.0);
    return std::hypot(x - 412, y - 322) < 3 ? NAN : static_cast<float>(swell + (is_tower ? 25 : 0));
  });
}

void check_same_layers(Simulation& first, Simulation& second, std::vector<Layer const*> const& layers) {
  Snapshot const one = take_snapshot(first, layers);
  Snapshot const other = take_snapshot(second, layers);
  for (Layer const* layer : layers) {
    CAPTURE(layer->name);
    auto const checksum = [&](Snapshot const& snapshot) {
      std::vector<float> values(first.scene().size().cells() * layer->channels);
      snapshot.filler (*layer)(first.scene().cells(), values.data());
      return digest(bytes_of(std::span(values)));
    };
    CHECK(checksum(one) == checksum(other));
  }
  CHECK(digest(bytes_of(std::span(one.grains))) == digest(bytes_of(std::span(other.grains))));
}

TEST_CASE("every model that sleeps gives the same state in patches, as its controls change") {
  Size const size{1210, 650};
  for (std::string_view const model : {"sand", "sandpile8", "avalanche"}) {
    CAPTURE(model);
    bool const has_controls = model != "sandpile8";
    Settings settings{{"model", model}, {"frame-time", "1.5"}};
    Maps maps;
    if (model != "avalanche") settings = {{"model", model}, {"substeps", "150"}};
    if (has_controls) {
      settings.set(param::edges, Edges::open)
          .set(param::sand_depth, 20.0)
          .set(param::wind, 30.0)
          .set(param::angle_noise, 3.0)
          .set(control::color, "c2a070")
          .set(control::color_below, "403020")
          .set(param::heal, 30);
      maps.set(control::emit, disc(size, 800, 500, 3, 9.0F));
      maps.set(control::mask, generate(size, [](int x, int /*y*/) { return x % 130 == 1 ? 0.0F : 1.0F; }));
    }
    std::vector<Layer const*> layers = layers_of(*settings[param::model]);
    std::erase_if(layers, [&](Layer const* layer) {
      return !layer->is_local || (!layer->needs.empty() && !has_controls);
    });
    std::vector<std::unique_ptr<Take>> takes;
    for (Tuning const tuning :
         {kept_whole, in_patches, Tuning{.schedule = ScheduleKind::tiles, .storage = Storage::patches}}) {
      if (tuning.schedule == ScheduleKind::tiles && model != "sand") continue;
      Take& take =
          *takes.emplace_back(std::make_unique<Take>(calm_ground_with_towers(size), 1, settings, maps, tuning,
                                                     planes_for(layers, *settings[param::model])));
      take.run(2);
      Maps later = take.simulation.maps();
      if (has_controls) {
        later.set(control::emit, disc(size, 100, 600, 3, -4.0F));
        later.set(control::mask, mapped(*maps[control::mask], disc(size, 391, 318, 9, 1.0F),
                                        [](float a, float b) { return std::max(a, b); }));
      }
      take.run_to(later);
      if (takes.size() == 1) continue;
      CHECK(take.simulation.save() == takes[0]->simulation.save());
      check_same_layers(take.simulation, takes[0]->simulation, layers);
      CHECK(held_share(take.simulation) < 0.9);
    }
  }
}

TEST_CASE("a slide that runs far takes its patches with it") {
  // A slope between the stop angle and the start angle, which one crumb brings down.
  Field<float> const slope = generate(
      {900, 40}, [](int x, int y) { return static_cast<float>(-0.64 * x + (x == 9 && y == 20 ? 6 : 0)); });
  Take whole(slope, 1, frames_of(40), {}, kept_whole);
  Take patches(slope, 1, frames_of(40), {}, in_patches);
  CHECK(held_share(patches.simulation) < 0.4);
  Field<float> const end = patches.run(6);
  CHECK(end == whole.run(6));
  CHECK(end(800, 20) != slope(800, 20));
}

/// A wheel that spins hard as it goes round a quarter of a circle, on cells of 1 cm.
Act wheel_on_a_curve(Tuning tuning, int side) {
  auto const script = [](double seconds) {
    return placed(wheel(0.15, 0.08), {1 + 3 * std::sin(3 * seconds), 4 - 3 * std::cos(3 * seconds), 0.12},
                  -4000 * seconds);
  };
  return {Field<float>({side, side}, 0),
          0.01,
          script,
          {{"material", "damp-sand"}, {"grains", "true"}},
          {},
          tuning};
}

TEST_CASE("prints, heave and spray are the same in patches, and either kind of board resumes the other") {
  std::vector const layers{&height_layer(), &mask_layer(), &contact_layer(), &velocity_layer(),
                           &contact::carried_layer()};
  Act whole = wheel_on_a_curve(kept_whole, 1000);
  Act patches = wheel_on_a_curve(in_patches, 1000);
  for (Act* act : {&whole, &patches}) {
    act->play_until(0.25);
    act->simulation.begin_frame(act->maps_at(7));
    act->simulation.advance(13);
  }
  StateParts const state = patches.simulation.save();
  CHECK(state == whole.simulation.save());
  CHECK(patches.held("airborne") > 0);
  std::size_t bytes = 0;
  for (auto const& [name, part] : state) bytes += mentions(name, " rows ") ? part.size() : 0;
  CHECK(bytes < 1000 * 1000);

  Act resumed = wheel_on_a_curve(in_patches, 1000);
  resumed.simulation.restore(state, whole.simulation.steps(), resumed.maps_at(6), resumed.maps_at(7));
  whole.play_until(0.5);
  for (Act* act : {&patches, &resumed}) {
    CHECK(act->play_until(0.5).simulation.save() == whole.simulation.save());
    check_same_layers(act->simulation, whole.simulation, layers);
  }
}

TEST_CASE("a track that runs diagonally holds a strip of the map, and a large map is in patches by itself") {
  auto const script = [](double seconds) {
    return with_box({24 * 100 * seconds + 50, 24 * 100 * seconds + 50, -1},
                    {24 * 100 * seconds + 56, 24 * 100 * seconds + 56, 9});
  };
  Act act(Field<float>({3000, 3000}, 0), 1, script, {{"model", "sand"}, {"collider-reach", "200"}});
  Field<float> const heights = act.play_until(28.0 / 24).layer();
  CHECK(heights(1503, 1503) < -0.1);
  CHECK(held_share(act.simulation) < 0.2);
}

TEST_CASE("sand that comes down on wide frozen ground finds its way off it, alike in patches") {
  Size const size{900, 60};
  auto const script = [](double seconds) {
    // A tray takes sand up at one end, carries it far out over the frozen ground, and drops from under it.
    double const x = 0.2 + 4 * eased(seconds, 0.6, 2.6);
    double const z = -0.06 + 0.16 * eased(seconds, 0, 0.5);
    return seconds < 2.8 ? with_box({x, 0.2, z}, {x + 0.2, 0.4, z + 0.02}) : Mesh();
  };
  Maps maps;
  maps.set(control::mask, generate(size, [](int x, int /*y*/) { return x < 60 ? 1.0F : 0.0F; }));
  Act whole(Field<float>(size, 0), 0.01, script, {}, maps, kept_whole);
  Act patches(Field<float>(size, 0), 0.01, script, {}, maps, in_patches);
  CHECK(whole.play_until(2.7).held("carried") > 0);
  CHECK(whole.play_until(4.5).held("airborne") == 0);
  CHECK(patches.play_until(4.5).simulation.save() == whole.simulation.save());
}

TEST_CASE("a window of any layer is that part of the whole") {
  Act act = wheel_on_a_curve(in_patches, 400);
  act.play_until(0.1);
  for (Layer const* layer :
       {&height_layer(), &normal_layer(), &velocity_layer(), &moving_layer(), &contact_layer()}) {
    for (Rect const window : {Rect{150, 90, 183, 131}, Rect{0, 0, 1, 1}, Rect{170, 0, 400, 400}}) {
      std::vector<float> part(window.size().cells() * layer->channels);
      take_window(act.simulation, {layer}, window).filler (*layer)(window, part.data());
      Field<float> all({400 * layer->channels, 400});
      take_snapshot(act.simulation, {layer}).filler (*layer)(Rect::of({400, 400}), all.begin());
      CHECK(std::ranges::equal(part, cropped(all, window.widened(layer->channels))));
    }
  }
}

TEST_CASE("patches that cannot be had are refused, with the cause") {
  Workplace const place;
  place.put("in.exr", hill());
  place.refuses("run in.exr -o out --storage patches --edges wrap", "--edges wrap needs the whole map");
  place.refuses("run in.exr -o out --storage patches --model dunes", "--model dunes needs the whole map");
}

TEST_CASE("tiles that have not changed are links, and every file has the bytes that it would have anyway") {
  Workplace const place;
  place.put("in.exr",
            generate({256, 128}, [](int x, int y) { return std::hypot(x - 20, y - 20) < 4 ? 9.0F : 0.0F; }));
  place.put("emit.1.exr", Field<float>({256, 128}, 0));
  for (int frame = 2; frame <= 4; ++frame)
    place.put(fmt::format("emit.{}.exr", frame), disc({256, 128}, 230, 100, 2, frame == 3 ? 1.0F : 0.0F));
  auto const links_to = [&](Path const& name) {
    return std::filesystem::hard_link_count(place / "linked" / name);
  };
  for (std::string const scene : {"", "--emit emit.#.exr --format png16"}) {
    std::string const shot = "run in.exr --frames 4 --tile-size 64 --layers height,flow,normal " + scene;
    place.shell("rm -rf plain linked");
    place.run(shot + " -o plain");
    // The second time, the files are there already.
    for (int time = 0; time < 2; ++time) place.run(shot + " -o linked --link-unchanged");
    CHECK(place.files("linked") == place.files("plain"));
    std::string const ending = scene.empty() ? ".exr" : ".png";
    CHECK(links_to("height_x2_y0.0001" + ending) == 4);
    CHECK(links_to("height_x0_y0.0001" + ending) == 1);
    CHECK(links_to("height_x3_y1.0001" + ending) == (scene.empty() ? 4 : 2));
  }
}

}  // namespace
}  // namespace slipface::test
