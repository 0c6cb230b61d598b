#include <csignal>
#include <thread>

#include "base/hash.hpp"
#include "io/state/checkpoint_file.hpp"
#include "job/checkpoints/folder_lock.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

/// The scene of format version 1 has an emitter, a moving collider and a ball.
std::string fixture_job(std::string const& rest) {
  return fmt::format("run --config '{}' --model sand {}",
                     project_path("tests/fixtures/v1/scene.toml").string(), rest);
}

/// Sends the signal a random moment after the job reports progress.
Finished interrupt(Workplace const& place, std::string const& arguments, int signal,
                   std::uint32_t delay_microseconds) {
  pid_t const job = place.start(arguments + " --progress openjd");
  Path const log = place / fmt::format(".out.{}", job);
  std::error_code error;
  for (int waited = 0; waited < 120'000 && (!exists(log) || file_size(log, error) == 0); ++waited) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  std::this_thread::sleep_for(std::chrono::microseconds(delay_microseconds));
  kill(job, signal);
  return place.wait(job);
}

TEST_CASE("a job that is killed again and again ends with the bytes of an unbroken one" * linux_only()) {
  char const* const asked = std::getenv("SLIPFACE_KILLS");
  int const kills = asked != nullptr ? std::stoi(asked) : 6;
  Workplace const place;
  std::string const job = fixture_job("--substeps 400 --preview-size 32 --checkpoint-every 2 --resume");
  Json const unbroken = place.run(job + " -o whole --preview whole/a.gif --json").json();
  auto const whole = place.files("whole");
  int stopped = 0;
  for (int i = 0; i < kills; ++i) {
    int const signal = std::array{SIGTERM, SIGKILL, SIGINT, SIGKILL}.at(i % 4);
    Finished const finished = interrupt(place,
                                        fmt::format("{} -o out --preview out/a.gif --schedule {}", job,
                                                    name_list("strips", "tiles", "two-pass").at(i % 3)),
                                        signal, random_bits(i) % (240'000 / kills));
    CHECK((finished.code == -signal || finished.code == 0));
    stopped += finished.code == 0 ? 0 : 1;
    for (auto const& [name, bytes] : place.files("out"))
      CHECK((name.starts_with('.') || bytes == whole.at(name)));
  }
  CHECK(stopped > kills / 2);
  Json const resumed = place.run(job + " -o out --preview out/a.gif --json").json();
  CHECK(resumed["resumed_at_step"] > 0);
  CHECK(resumed["volume"] == unbroken["volume"]);
  CHECK((place.files("out") == whole));
}

TEST_CASE("two jobs for the halves of a range equal one for the whole, with or without resuming") {
  Workplace const place;
  place.run(fixture_job("-o whole --frames 1-8"));
  place.run(fixture_job("-o resumed --frames 1-4 --checkpoint-every 100"));
  CHECK(place.run(fixture_job("-o resumed --frames 5-8 --resume --json")).json()["resumed_at_step"] == 80);
  pid_t const other = place.start(fixture_job("-o together --frames 5-8"));
  place.run(fixture_job("-o together --frames 1-4"));
  CHECK(place.wait(other).code == 0);
  CHECK((place.files("resumed") == place.files("whole")));
  CHECK((place.files("together") == place.files("whole")));
}

TEST_CASE("resume sets a damaged checkpoint aside, makes missing frames again, and refuses another scene") {
  Workplace const place;
  place.put("in.exr", hill());
  std::string const job = "run in.exr -o out --frames 6 --checkpoint-every 2 --resume --json";
  CHECK(place.run(job).json()["resumed_at_step"] == 0);
  auto const whole = place.files("out");
  std::string const newest = "out/checkpoints/step.0000000120.checkpoint";
  std::string damaged = place.bytes(newest);
  damaged[damaged.size() / 2] ^= 1;
  place.put(newest, damaged);
  CHECK(place.run(job).json()["resumed_at_step"] == 80);
  CHECK(exists(place / (newest + ".damaged")));
  remove(place / "out/mask.0003.exr");
  CHECK(place.run(job).json()["resumed_at_step"] == 40);
  CHECK((place.files("out") == whole));
  place.refuses(job + " --seed 4", "seed (0 against 4)");
  place.put("in.exr", Field<float>(hill().size(), 1));
  place.refuses(job, "the input file");
  CHECK((place.files("out") == whole));
}

TEST_CASE("a sound checkpoint of a later version is refused, not set aside") {
  std::string const title = "slipface checkpoint 3";
  CHECK(mentions(refusal_of([&] {
                   std::istringstream stream(title + "\n\n" + to_hex(digest(title)));
                   static_cast<void>(parse_checkpoint(stream, stream.str().size()));
                 }),
                 "later format"));
}

TEST_CASE("a job stays out of a folder in which another scene is being written" * linux_only()) {
  Workplace const place;
  place.put("in.exr", hill());
  create_directory(place / "out");
  {
    FolderLock const lock(place / "out/.slipface.lock", 1234);
    place.refuses("run in.exr -o out --frames 1", "another job", 4);
    place.run("run in.exr -o 'out/other.{layer}.####.exr' --frames 1");
  }
  place.run("run in.exr -o out --frames 1");
  CHECK(place.files("out").size() == 4);
}

TEST_CASE("a file that cannot be finished gives exit code 4, and what was written stays whole" *
          linux_only()) {
  Workplace const place;
  place.put("in.exr", hill({900, 900}));
  std::string const job = "run in.exr -o out --frames 1 --substeps 1";
  place.run(job);
  auto const before = place.files("out");
  for (char const* format : {"exr", "tiff"}) {
    Finished const finished =
        place.attempt(fmt::format("{} --angle 20 --format {}", job, format), "ulimit -f 4000;");
    CHECK(finished.code == 4);
    CHECK(finished.says("Free some space"));
  }
  CHECK((place.files("out") == before));
}

TEST_CASE("progress goes to stdout for farms, and has no bar in a log") {
  Workplace const place;
  place.put("in.exr", hill());
  std::string const job = "run in.exr -o out --frames 2";
  CHECK(place.run(job + " --progress alfred").out == "ALF_PROGRESS 50%\nALF_PROGRESS 100%\n");
  CHECK(place.run(job + " --progress openjd --quiet").out == "openjd_progress: 50\nopenjd_progress: 100\n");
  Finished const logged = place.run(job + " --progress bar");
  CHECK(logged.says("100% done"));
  CHECK(logged.err.find_first_of("\r\033") == std::string::npos);
}

TEST_CASE("a home folder that cannot be written is no obstacle" * linux_only()) {
  Workplace const place;
  place.put("home", "a file, in which no folder can be made");
  CHECK(place
            .attempt(
                "devices",
                "unset XDG_CACHE_HOME SLIPFACE_CACHE_DIR POCL_CACHE_DIR; export HOME=$PWD/home TMPDIR=$PWD;")
            .code == 0);
}

}  // namespace
}  // namespace slipface::test
