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

/// How far a frame of a resumed run is from the same frame under an earlier rule, as a share of the sand
/// moved.
double miss_of(Workplace const& place, Path const& found, Path const& expected, Path const& start) {
  return distance_between(place.field(found), place.field(expected)) /
         distance_between(place.field(start), place.field(expected));
}

TEST_CASE("a checkpoint and a scene file of release 09f49f4 still open, and go on under their own model") {
  Workplace const place;
  Path const fixtures = project_path("tests/fixtures/v1");
  std::string const job = fmt::format("run --config '{}/scene.toml' --frames 4-6", fixtures.string());
  plant_checkpoint(place, checkpoint_in(fixtures));
  Finished const resumed = place.run(job + " -o out --resume --json");
  CHECK(resumed.json()["resumed_at_step"] == 60);
  CHECK(resumed.json()["steps"] == 120);
  CHECK(resumed.says("the rule of sand has changed"));
  place.run(job + " -o whole --model sand");
  CHECK(miss_of(place, "out/height.0006.exr", "whole/height.0006.exr", fixtures / "ground.asc") < 0.35);
}

TEST_CASE("checkpoints of both versions resume alike on a board of either kind") {
  Workplace const place;
  Path const fixtures = project_path("tests/fixtures/v2");
  std::string const job = fmt::format("run --config '{}/scene.toml' --frames 4-6", fixtures.string());
  place.run(job + " -o whole --model sand");
  std::set<std::string> frames;
  for (std::string const storage : {" --storage whole", " --storage patches"}) {
    for (char const* version : {"1", "2"}) {
      place.shell("rm -rf out");
      plant_checkpoint(place, checkpoint_in(fixtures / version));
      CHECK(place.run(job + storage + " -o out --resume --json").json()["resumed_at_step"] == 60);
      frames.insert(place.bytes("out/height.0006.exr"));
    }
  }
  CHECK(frames.size() == 1);
  CHECK(miss_of(place, "out/height.0006.exr", "whole/height.0006.exr", fixtures / "ground.asc") < 0.35);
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
    CHECK(resumed.says("has changed since"));
    // Its rule has been corrected, so the frames are only close.
    Path const input = project_path("tests/fixtures/b202cf1/ground.asc");
    for (auto const& entry : std::filesystem::directory_iterator(released)) {
      if (!entry.path().filename().string().starts_with("height")) continue;
      CHECK(miss_of(place, "out" / entry.path().filename(), entry.path(), input) < 0.35);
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
    CHECK(resumed.says("has changed since"));
    // Its rule has been corrected, so the frames are only close. Under `sand` the plough had raised a spike.
    double const bound = scene == "sand" ? 0.6 : 0.35;
    place.run(fmt::format("run --config '{}.toml' -o start --frames 0-0", released.string()));
    CHECK(miss_of(place, "out/height.0006.exr", released / "height.0006.exr", "start/height.0000.exr") <
          bound);
  }
}

}  // namespace
}  // namespace slipface::test
