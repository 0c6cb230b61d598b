// What users have stored with earlier releases. tests/python and tests/blender open the rest of
// tests/fixtures.

#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

/// Puts a released checkpoint where a job that writes to "out" will find it.
void plant_checkpoint(Workplace const& place, Path const& checkpoint) {
  place.put("out/checkpoints" / checkpoint.filename(), read_file(checkpoint));
}

Path checkpoint_in(Path const& folder) {
  for (auto const& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.path().extension() == ".checkpoint") return entry.path();
  }
  return {};
}

TEST_CASE("a checkpoint and a scene file of release 09f49f4 still open") {
  Workplace const place;
  Path const fixtures = project_path("tests/fixtures/v1");
  std::string const job = fmt::format("run --config '{}/scene.toml' --frames 4-6", fixtures.string());
  plant_checkpoint(place, checkpoint_in(fixtures));
  CHECK(place.run(job + " -o out --resume --json").json()["resumed_at_step"] == 60);
  place.run(job + " -o whole");
  CHECK((place.files("out") == place.files("whole")));
}

TEST_CASE("checkpoints of both versions resume on a board of either kind") {
  for (std::string const storage : {"whole", "patches"}) {
    Workplace const place;
    Path const fixtures = project_path("tests/fixtures/v2");
    std::string const job =
        fmt::format("run --config '{}/scene.toml' --frames 4-6 --storage {}", fixtures.string(), storage);
    place.run(job + " -o whole");
    for (char const* version : {"1", "2"}) {
      place.shell("rm -rf out");
      plant_checkpoint(place, checkpoint_in(fixtures / version));
      CHECK(place.run(job + " -o out --resume --json").json()["resumed_at_step"] == 60);
      CHECK((place.files("out") == place.files("whole")));
    }
  }
}

TEST_CASE("checkpoints of release b202cf1 resume, from within a frame too") {
  for (std::string const scene : {"avalanche", "avalanche-stopped", "dunes", "dunes-stopped"}) {
    INFO(scene);
    Workplace const place;
    Path const released = project_path("tests/fixtures/b202cf1") / scene;
    plant_checkpoint(place, checkpoint_in(released));
    Finished const resumed =
        place.run(fmt::format("run --config '{}.toml' -o out --resume", released.string()));
    CHECK(resumed.says(scene.ends_with("stopped") ? "Resuming within frame" : "Resuming after frame 3"));
    CHECK(resumed.says("has changed since") == scene.starts_with("avalanche"));
    if (scene.starts_with("dunes")) {
      place.run(fmt::format("compare '{}' out", released.string()));
      continue;
    }
    // Its rule has been corrected, so the frames are only close.
    Path const input = project_path("tests/fixtures/b202cf1/ground.asc");
    for (auto const& entry : std::filesystem::directory_iterator(released)) {
      if (!entry.path().filename().string().starts_with("height")) continue;
      Field<float> const then = place.field(entry.path());
      CHECK(distance_between(place.field("out" / entry.path().filename()), then) <
            0.35 * distance_between(place.field(input), then));
    }
  }
}

TEST_CASE("checkpoints of release 758aad3 hold all their sand, and go on") {
  for (std::string const scene :
       {"flight", "flight-stopped", "buried", "colour", "mass", "damp", "patches", "sand"}) {
    INFO(scene);
    Workplace const place;
    Path const released = project_path("tests/fixtures/758aad3") / scene;
    std::string const job = fmt::format("run --config '{}.toml' -o out --resume --json", released.string());
    plant_checkpoint(place, checkpoint_in(released));
    for (Path const& file : paths_in(released)) {
      if (mentions(file.filename().string(), ".0003.")) place.put("out" / file.filename(), read_file(file));
    }
    if (!scene.ends_with("stopped")) {
      Json const then = Json::parse(read_file(released / "ledger.json"));
      Json const now = place.run(job + " --frames 3-3").json();
      CHECK(now["resumed_at_step"] == then["steps"]);
      for (auto const& [name, quanta] : then["quanta"].items()) CHECK(now["quanta"][name] == quanta);
    }
    Finished const resumed = place.run(job);
    CHECK(resumed.json()["resumed_at_step"] > 0);
    CHECK(resumed.says("has changed since") == (scene != "sand"));
    if (scene != "sand") {
      // Its rule has been corrected, so the frames are only close.
      Field<float> const then = place.field(released / "height.0006.exr");
      place.run(fmt::format("run --config '{}.toml' -o start --frames 0-0", released.string()));
      double const share = distance_between(place.field("out/height.0006.exr"), then) /
                           distance_between(place.field("start/height.0000.exr"), then);
      CHECK(share < 0.35);
      continue;
    }
    for (Path const& file : paths_in(released)) {
      if (mentions(file.filename().string(), ".0006.") || file.extension() == ".csv")
        CHECK((place.bytes("out" / file.filename()) == read_file(file)));
    }
  }
}

}  // namespace
}  // namespace slipface::test
