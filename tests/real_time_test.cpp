// `avalanche` and its options, through the program.

#include <cstring>

#include "grid/statistics.hpp"
#include "io/mesh/mesh_files.hpp"
#include "io/mesh/point_clouds.hpp"
#include "support/program.hpp"
#include "support/shots.hpp"

namespace slipface::test {
namespace {

struct ColumnPlace : Workplace {
  ColumnPlace() { put("in.exr", round_column(61, 8, 1.6)); }
  std::string const job = "run in.exr --model avalanche --cell-size 0.1 ";
};

TEST_CASE_FIXTURE(ColumnPlace,
                  "impossible times, angles and gravities are refused, and so is what would be ignored") {
  for (auto const& [options, words] :
       std::map<std::string, std::string>{{"--stop-angle 35", "above the angle"},
                                          {"--material wheat --stop-angle 30", "above the angle"},
                                          {"--slope 0.5 --stop-angle 27", "above the angle"},
                                          {"--gravity 0", "out of range"},
                                          {"--gravity=-9.81", "out of range"},
                                          {"--frame-time 0", "out of range"},
                                          {"--frame-time=-1s", "out of range"},
                                          {"--frame-time 2weeks", "no time"},
                                          {"--frame-time nan", "--frame-time"},
                                          {"--frame-time 1e-9", "too short"},
                                          {"--material mud", "not known"},
                                          {"--layers uv --format r16", "three channels"},
                                          {"--model sand --stop-angle 30", "ignored"},
                                          {"--model sand --frame-time 1", "ignored"},
                                          {"--model sand --gravity 1.6", "ignored"},
                                          {"--model sand --layers velocity", "needs --model avalanche"}}) {
    refuses(job + "-o out " + options, words);
  }
  CHECK(!exists(*this / "out/height.0000.exr"));
}

TEST_CASE("a time may have a unit") {
  for (auto const& [text, seconds] : {std::pair("0.5", 0.5),
                                      {"2s", 2},
                                      {"1.5 min", 90},
                                      {"2H", 7200},
                                      {"1e1d", 864'000},
                                      {"1y", 31'557'600}})
    CHECK(frame_seconds({{"frame-time", text}}) == seconds);
  CHECK(frame_seconds({{"fps", "50"}}) == 0.02);
}

TEST_CASE("a material sets the angles, the density and the compression, and other options win") {
  Settings const wheat{{"material", "wheat"}};
  CHECK(repose_slope(wheat) == slope_of(27));
  CHECK(stop_slope(wheat) == slope_of(24));
  CHECK(wheat[param::density] == 770);
  Settings const snow{{"angle", "20"}, {"material", "snow"}, {"density", "100"}};
  CHECK(repose_slope(snow) == slope_of(20));
  CHECK(stop_slope(snow) == slope_of(12));
  CHECK(snow[param::density] == 100);
  CHECK(snow[control::compress] == "0.8");
  CHECK(repose_slope({{"material", "snow"}, {"slope", "0.5"}}) == 0.5);
}

TEST_CASE_FIXTURE(ColumnPlace, "a material and gravity serve the other models and the pressure too") {
  run("run in.exr --cell-size 0.1 --frames 2 -o named --material wheat");
  run("run in.exr --cell-size 0.1 --frames 2 -o plain --angle 27");
  CHECK(field("named/height.0002.exr") == field("plain/height.0002.exr"));
  run("pressure in.exr --cell-size 0.1 -o moon.exr --material wheat --gravity 1.62");
  CHECK(total(field("moon.exr")) == about(total(field("in.exr")) * 770 * 1.62, 1e-4));
  run("run in.exr --cell-size 0.1 -o ball --frames 4 --ball 1,1,9,0.3,500 --gravity 2 --frame-time 0.25 "
      "--substeps 400");
  CHECK(mentions(bytes("ball/ball.csv"), "\n4,1,0,1,1,7.999"));
}

TEST_CASE_FIXTURE(ColumnPlace, "too few substeps are refused with a number that does") {
  Finished const refused = attempt(job + "-o out --substeps 1");
  CHECK(refused.code == 2);
  CHECK(!exists(*this / "out/height.0000.exr"));
  std::size_t const place = refused.err.find("Use --substeps ");
  REQUIRE(place != std::string::npos);
  int const enough = std::stoi(refused.err.substr(place + 15));
  CHECK(run(job + fmt::format("-o out --json --substeps {}", enough)).json()["steps"] == 48 * enough);
  CHECK(run(job + "-o own --json").json()["steps"] < 24 * enough);
  CHECK(distance_between(field("out/height.0048.exr"), field("own/height.0048.exr")) <
        0.03 * total(field("in.exr")));
}

TEST_CASE_FIXTURE(ColumnPlace, "a shot that may take millions of steps says so") {
  Finished const slow = run(job + "-o out --frame-time 1h --frames 24");
  CHECK(slow.says("million steps"));
  CHECK(slow.says("--frame-time"));
  CHECK(!run(job + "-o out").says("million"));
}

TEST_CASE_FIXTURE(ColumnPlace, "settle runs to the rest that a long shot ends in") {
  CHECK(run(job + "-o out --frames 120-120 --json").json()["at_rest"] == true);
  run("settle in.exr --model avalanche --cell-size 0.1 -o rest.exr");
  CHECK(distance_between(field("rest.exr"), field("out/height.0120.exr")) < 0.03 * total(field("in.exr")));
  refuses("settle in.exr --model avalanche --cell-size 0.1 -o no.exr --max-steps 5", "still moving", 5);
}

TEST_CASE_FIXTURE(ColumnPlace, "the velocity and the moving depth account for the sand that crosses a line") {
  run(job +
      "-o out --frame-time 0.005 --frames 0,99-101 --layers height,mask,velocity,moving,uv --particles");
  // EXR channels are listed as B, G, R.
  Field<float> const right = field("out/velocity.0100.exr", 2);
  Field<float> const moving = field("out/moving.0100.exr");
  double flux = 0;
  for (int y = 0; y < 61; ++y) flux += right(42, y) * moving(42, y) * 0.1;
  auto const beyond = [&](int frame) {
    return total(cropped(field(fmt::format("out/height.{:04}.exr", frame)), {43, 0, 61, 61})) * 0.01;
  };
  CHECK(flux / ((beyond(101) - beyond(99)) / 0.01) == about(1, 0.09));
  CHECK(field("out/velocity.0100.exr", 1)(30, 18) == about(right(42, 30), 0.01));
  CHECK(field("out/velocity.0100.exr", 0)(42, 30) < 0);
  CHECK(total(field("out/moving.0000.exr")) == 0);
  CHECK(field("out/mask.0000.exr")(38, 30) == 1);
  CHECK(field("out/mask.0100.exr")(2, 2) == 0);

  // The sand there came from the column.
  CHECK(field("out/uv.0000.exr", 2)(42, 30) == doctest::Approx(42.5 / 61));
  CHECK(field("out/uv.0100.exr", 2)(42, 30) < 39.0 / 61);
  CHECK(field("out/uv.0100.exr", 1)(30, 18) < 39.0 / 61);
  CHECK(field("out/uv.0100.exr", 1)(2, 2) == doctest::Approx(58.5 / 61));

  std::string const cloud = bytes("out/particles.0100.ply");
  std::size_t const start = cloud.find("end_header\n") + 11;
  std::vector<Particle> particles((cloud.size() - start) / sizeof(Particle));
  std::memcpy(particles.data(), cloud.data() + start, cloud.size() - start);
  CHECK(particles.size() > 400);
  CHECK(std::ranges::all_of(
      particles, [&](Particle const& particle) { return particle.velocity[0] == right[particle.id]; }));
}

TEST_CASE_FIXTURE(
    ColumnPlace,
    "a shot that is extended has the bytes of a whole one, and another frame rate is another scene") {
  std::string const shot = job + "--layers height,mask,velocity,moving,uv ";
  run(shot + "-o whole --frames 12");
  run(shot + "-o out --frames 5 --checkpoint-every 5");
  CHECK(run(shot + "-o out --frames 12 --resume --json").json()["resumed_at_step"] > 5);
  CHECK((files("out") == files("whole")));
  refuses(shot + "-o out --frames 14 --resume --fps 25", "frame-time");
}

}  // namespace
}  // namespace slipface::test
