// slipface-mpi against the plain program. These are skipped unless scripts/build-mpi has built it.

#include <csignal>
#include <thread>

#include "io/picture/picture.hpp"
#include "models/models.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

bool lacks_mpi() { return !std::filesystem::exists(SLIPFACE_PROGRAM "-mpi"); }

constexpr std::string_view mpirun =
    "mpirun --allow-run-as-root --oversubscribe --mca btl self,vader --mca oob_tcp_if_include lo --timeout "
    "200";
constexpr Size shared_size{70, 53};

struct Cluster : Workplace {
  explicit Cluster(Size size = shared_size) {
    Field<float> land = crags(size);
    // A lake that lies across the borders of bands.
    for (int y = size.height / 5; y < size.height * 3 / 5; ++y) std::fill_n(land.row(y) + 9, 7, NAN);
    put("land.exr", land);
    auto const scaled = [&](int seed, float scale, float offset) {
      return mapped(crags(size, seed), [=](float value) { return value * scale + offset; });
    };
    put("mask.exr", scaled(1, 0.08F, -0.3F));
    put("angles.exr", scaled(2, 0.8F, 22));
    for (int frame = 0; frame <= 3; ++frame)
      put(fmt::format("rain.{}.exr", frame), scaled(frame, 0.01F, -0.1F));
  }

  /// Each rank leaves its process id in a file.
  [[nodiscard]] pid_t start_on(int ranks, std::string const& arguments,
                               std::string const& prelude = "") const {
    return start(
        "", fmt::format(
                R"(exec {} -n {} sh -c 'echo $$ >rank$OMPI_COMM_WORLD_RANK; {} exec "$0" "$@"' "$0-mpi" {};)",
                mpirun, ranks, prelude, arguments));
  }
  /// 0 ranks is the plain program.
  Finished run_on(int ranks, std::string const& arguments) const {
    Finished finished = ranks == 0 ? attempt(arguments) : wait(start_on(ranks, arguments));
    REQUIRE_MESSAGE(finished.code == 0, ranks, " ranks: ", arguments, "\n", finished.err);
    return finished;
  }

  /// The job writes to the folder "out".
  void check_same(std::string const& job, std::vector<int> const& rank_counts) const {
    INFO(job);
    auto const outcome = [&](int ranks) {
      remove_all(*this / "out");
      Finished const finished = run_on(ranks, job + " --json --progress none");
      auto all = files("out");
      all.merge(files("out/checkpoints"));
      all["printed"] = finished.out + (job.starts_with("run") ? finished.err : "");
      return all;
    };
    auto const plain = outcome(0);
    REQUIRE(plain.size() > 1);
    for (int const ranks : rank_counts) {
      auto found = outcome(ranks);
      CHECK(found.size() == plain.size());
      for (auto const& [name, bytes] : plain) {
        std::string const what = name == "printed" ? bytes + found[name] : name;
        INFO(ranks, " ranks: ", what);
        CHECK((found[name] == bytes));
      }
    }
  }

  void check_failure(Finished const& finished, int code, std::string const& words) const {
    INFO(finished.err);
    CHECK(finished.code == code);
    CHECK(finished.says(words));
    CHECK(finished.err.find("slipface: error") == finished.err.rfind("slipface: error"));
  }
};

std::string shot_for(Model const& model, std::string_view edges) {
  std::string const own = &model == &dunes_model()       ? ",airborne --substeps 30 --dune-size 10 --wind 70"
                          : &model == &avalanche_model() ? ",velocity,moving,uv --frame-time 0.7"
                                                         : "";
  return fmt::format(
      "run land.exr -o out --model {} --edges {} --frames 3 --checkpoint-every 2 --sand-depth 3 --emit "
      "rain.#.exr "
      "--mask mask.exr --layers height,mask,sand,delta,normal,flow{}",
      model.name, edges, own);
}

TEST_CASE("ranks write the bytes of the plain program, for every model and kind of edge" *
          doctest::skip(lacks_mpi())) {
  Cluster const place;
  // Each model meets each kind of edge, and each of those meets 2, 3 and 4 ranks.
  int turn = 0;
  for (Model const* model : all_models()) {
    for (std::string_view const edges : names_of<Edges>)
      place.check_same(shot_for(*model, edges), {2 + turn++ % 3});
    ++turn;
  }
  place.check_same(shot_for(dunes_model(), "wrap"), {1});
}

TEST_CASE("so do colour, the texture layers and healing" * doctest::skip(lacks_mpi())) {
  Cluster const place;
  write_picture(place / "paint.png", generate(shared_size, [](int x, int y) {
                  return Colour{static_cast<std::uint8_t>(3 * x), static_cast<std::uint8_t>(4 * y), 99, 255};
                }));
  for (std::string const model : {"avalanche --edges wrap --frame-time 0.7", "sand --edges open"})
    place.check_same(
        "run land.exr -o out --frames 3 --color paint.png --color-below 123 --emit rain.#.exr --emit-color "
        "ffe080 "
        "--heal 9 --checkpoint-every 2 --layers height,color,rest,rest2,disturbed --model " +
            model,
        {3});
}

TEST_CASE("so do options that look at the whole map" * doctest::skip(lacks_mpi())) {
  Cluster const place;
  place.put("small.exr", mapped(crags({9, 3}), [](float value) { return value + 20; }));
  place.run("settle land.exr -o coarse.png --angle 80");
  place.check_same(
      "run coarse.png -o out --frames 2 --smooth --flip-y --angle-map small.exr --resample --angle-noise 5 "
      "--wind 30 "
      "--sand-depth 1 --weathering 0.1 --particles --max-particles 300 --preview out/a.gif --preview-size 48 "
      "--format png16 "
      "--checkpoint-every 1",
      {3});
  place.check_same(
      "run land.exr -o out --frames 1 --angle 80 --format tiff --tile-size 30 --tile-borders shared", {4});
  rename(place / "out", place / "cut");
  place.check_same("run cut/height_x{x}_y{y}.0001.tif -o out --frames 1 --layers normal --preview out/a.png",
                   {4});
  place.put("tile.exr",
            generate({33, 33}, [land = crags({32, 32})](int x, int y) { return land(x % 32, y % 32); }));
  place.check_same("run tile.exr -o out --frames 1 --edges wrap", {3});
  place.put("thin.exr", crags({40, 5}));
  place.check_same("run thin.exr -o out --frames 1 --edges wrap", {4});
}

TEST_CASE("ranks settle to the bytes of the plain program" * doctest::skip(lacks_mpi())) {
  Cluster const small;
  for (Model const* model : all_models()) {
    if (model != &dunes_model())
      small.check_same(fmt::format("settle land.exr -o out/a.exr --model {} --method steps", model->name),
                       {3});
  }
  // Tall enough for the ranks to share a coarse grid too, with walls that cut it into regions.
  Cluster const place({45, 395});
  place.check_same("settle land.exr -o out/a.exr --angle 15 --preview out/a.png", {2, 4});
  place.check_same("settle land.exr -o out/a.exr --angle 15 --edges wrap --mask mask.exr", {3});
  place.check_same("settle land.exr -o out/a.exr --angle 15 --edges open --sand-depth 4", {4});
  place.check_same("settle land.exr -o out/a.exr --edges wrap --angle-map angles.exr --wind 80", {3});
}

TEST_CASE("a checkpoint resumes on another number of ranks, or in the plain program" *
          doctest::skip(lacks_mpi())) {
  Cluster const place;
  for (Model const* model : {&avalanche_model(), &dunes_model()}) {
    std::string const job = shot_for(*model, "open") + " --resume --json";
    Json const unbroken = place.run(job + " -o whole").json();
    Json last{{"steps", 0}};
    int frames = 0;
    for (int const ranks : (model == &dunes_model()) ? std::array{3, 0, 2} : std::array{0, 4, 3}) {
      Json const result = place.run_on(ranks, fmt::format("{} --frames {}", job, ++frames)).json();
      CHECK(result["resumed_at_step"] == last["steps"]);
      last = result;
    }
    CHECK(last["quanta"] == unbroken["quanta"]);
    CHECK((place.files("out") == place.files("whole")));
    place.shell("rm -r out whole");
  }
}

TEST_CASE("a rank that is killed or stopped in mid frame loses nothing" * doctest::skip(lacks_mpi())) {
  Cluster const place;
  std::string const job =
      "run land.exr --frames 12 --substeps 3000 --emit rain.0.exr --checkpoint-every 2 --resume --json -o ";
  place.run(job + "whole");
  auto const whole = place.files("whole");
  int frame = 0;
  for (int const signal : {SIGKILL, SIGTERM}) {
    frame += 3;
    pid_t const launcher = place.start_on(3, job + "out");
    for (int waits = 0; waits < 60'000 && !exists(place / fmt::format("out/mask.{:04}.exr", frame)); ++waits)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    kill(std::stoi(place.bytes("rank1")), signal);
    Finished const finished = place.wait(launcher);
    CHECK(finished.code == 128 + signal);
    CHECK((signal == SIGKILL || finished.says("Add --resume")));
    for (auto const& [name, bytes] : place.files("out"))
      CHECK((name.starts_with('.') || bytes == whole.at(name)));
  }
  CHECK(place.run_on(2, job + "out").json()["resumed_at_step"] >= 6 * 3000);
  CHECK((place.files("out") == whole));
}

TEST_CASE("a failure on any rank ends them all, with its message and its code" * doctest::skip(lacks_mpi())) {
  Cluster const place;
  auto const attempt = [&](std::string const& job, std::string const& prelude = "") {
    return place.wait(place.start_on(3, job + " --quiet", prelude));
  };
  Field<float> flood(shared_size, 0);
  flood(5, 50) = 1e9;
  place.put("rain.2.exr", flood);
  place.check_failure(attempt("run land.exr -o out --emit rain.#.exr --frames 3"), 2, "changes cell (5, 50)");
  for (auto const& [name, bytes] : place.files("out")) CHECK(name.ends_with(".0001.exr"));

  place.check_failure(
      attempt("run land.exr -o none", "[ $OMPI_COMM_WORLD_RANK = 2 ] && export OCL_ICD_VENDORS=/none;"), 3,
      "That was rank 2");
  create_directories(place / "blocked/mask.0002.exr");
  place.check_failure(attempt("run land.exr -o blocked"), 4, "cannot write blocked/mask.0002.exr");
  CHECK(place.files("blocked").size() == 3);
  place.check_failure(attempt("settle land.exr -o none/a.exr --max-steps 2"), 5, "still moving");
  place.check_failure(attempt("run land.exr -o none --ball 9,9,40,3,100"), 2, "--ball needs the whole map");
  place.check_failure(attempt("run land.exr -o none --collider mask.exr"), 2,
                      "--collider needs the whole map");
  place.check_failure(attempt("pressure land.exr -o none/a.exr"), 2, "pressure needs the whole map");
  place.put("two.exr", crags({9, 2}));
  place.check_failure(attempt("run two.exr -o none"), 2, "3 ranks cannot share");
  CHECK(place.files("none").empty());
}

TEST_CASE("the Slurm sample runs, with a stand-in for srun" * doctest::skip(lacks_mpi())) {
  Cluster const place;
  place.put("bin/srun",
            fmt::format("#!/bin/sh\nwhile [ \"${{1#--}}\" != \"$1\" ]; do shift; done\nexec {} -n 2 \"$@\"\n",
                        mpirun));
  place.shell(fmt::format(
      "chmod +x bin/srun; PATH=$PWD/bin:$PATH SLIPFACE_MPI=$0-mpi '{}' land.exr 'my $out' --frames 2",
      project_path("samples/farm/nodes.sbatch").string()));
  place.run("run land.exr -o plain --frames 2");
  CHECK((place.files("my $out") == place.files("plain")));
}

TEST_CASE("one rank prints, and runs the commands that are not shared" * doctest::skip(lacks_mpi())) {
  Cluster const place;
  for (std::string const job : {"--help", "info land.exr"})
    CHECK(place.run_on(2, job).out == place.run(job).out);
  Json const bench =
      place.run_on(2, "bench --size 64 --seconds 0 --model sand --schedule strips --json").json();
  CHECK(bench["cases"][0]["name"] == "halos");
}

}  // namespace
}  // namespace slipface::test
