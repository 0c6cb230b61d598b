#include <cstring>

#include "io/mesh/point_clouds.hpp"
#include "io/picture/picture.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

TEST_CASE("run writes whole frames that keep the volume and the cells that sand never reached") {
  Workplace const place;
  Field<float> const input = mapped(hill({80, 60}), [](float height) { return height + 1000.1234F; });
  place.put("in.exr", input);
  Finished const finished = place.run("run in.exr -o out --frames 0-2 --cell-size 2 --json --quiet");
  CHECK(finished.err.empty());
  CHECK(place.files("out").size() == 6);
  CHECK(place.field("out/height.0000.exr") == input);
  Field<float> const last = place.field("out/height.0002.exr");
  CHECK(last(79, 59) == input(79, 59));
  CHECK(last(26, 20) < input(26, 20) - 5);
  CHECK(total(last) == about(total(input), 1e-8));
  Json const report = finished.json();
  CHECK(report["steps"] == 40);
  CHECK(report["at_rest"] == false);
  CHECK(report["volume"]["end"] == 4 * total(input));
  CHECK(report["quanta"]["end"] == report["quanta"]["start"]);
}

TEST_CASE("the row of nine stacks and its masks come out of the program, the same on every schedule") {
  Workplace const place;
  place.put("row.asc", "ncols 9 nrows 1 cellsize 1\n0 1 3 4 2 1 3 3 0\n");
  for (char const* schedule : {"two-pass", "strips", "tiles"}) {
    place.run(
        fmt::format("run row.asc -o {0} --schedule {0} --model sandpile4 --slope 2 --transfer 0.5 --substeps "
                    "1 --frames 3",
                    schedule));
    CHECK(place.files(schedule) == place.files("two-pass"));
  }
  auto const row = [&](char const* name) {
    Field<float> const field = place.field(Path("strips") / name);
    return std::vector(field.begin(), field.end());
  };
  CHECK(row("height.0001.exr") == std::vector<float>{0, 2, 2, 3, 3, 2, 2, 2, 1});
  CHECK(row("mask.0001.exr") == std::vector<float>{0, 1, 0, 0, 0, 0, 0, 0, 0});
  CHECK(row("height.0003.exr") == std::vector<float>{1, 1, 2, 3, 3, 2, 2, 2, 1});
  CHECK(total(place.field("strips/mask.0002.exr")) == 0);
}

TEST_CASE("bad input gets its exit code, a cause and a fix, and leaves no file") {
  Workplace const place;
  place.put("in.exr", hill());
  place.put("small.exr", hill({8, 8}));
  place.put("rock.exr", Field<float>(hill().size(), 1));
  place.refuses("run none.png -o out", "none.png");
  place.refuses("run in.exr", "needs -o");
  place.refuses("run in.exr -o out --angle 90", "--angle 90 is out of range");
  place.refuses("run in.exr -o out --angle nan", "out of range");
  place.refuses("run in.exr -o out --angel 30", "nearest is --angle");
  place.refuses("run in.exr -o out --angle 30 --slope 1", "exclude each other");
  place.refuses("run in.exr -o out --transfer 0.2", "--transfer would be ignored");
  place.refuses("run in.exr -o out --mask small.exr", "small.exr is 8x8, but the input is 40x24");
  place.refuses("run in.exr -o out --bedrock rock.exr", "rock.exr is above the surface");
  place.refuses("run in.exr -o out --compression dwaa", "--compression");
  place.refuses("run in.exr -o 'out/a.####.exr'", "{layer}");
  place.refuses("run in.exr -o out --preview out/a.png", "pattern");
  place.refuses("run in.exr -o out --device 99", "matches no device", 3);
  place.refuses("run in.exr -o in.exr/out", "cannot write", 4);
  place.refuses("settle in.exr -o ./in.exr", "also an input");
  CHECK(place.attempt("run in.exr -o out", "mkdir none; export OCL_ICD_VENDORS=none;").code == 3);
  CHECK_FALSE(exists(place / "out"));
  CHECK(place.field("in.exr") == hill());
}

TEST_CASE("a map on which nothing will move gets a height scale at which something does") {
  Workplace const place;
  place.put("in.exr", mapped(hill(), [](float height) { return height / 60; }));
  std::string const warning = place.run("run in.exr -o out --frames 1 --quiet").err;
  REQUIRE(mentions(warning, "--height-scale "));
  int const scale = std::stoi(warning.substr(warning.find("--height-scale ") + 15));
  CHECK(place.run(fmt::format("run in.exr -o out --frames 1 --quiet --height-scale {}", scale)).err.empty());
}

TEST_CASE("an animated input is followed exactly where it is gentle, and a missing frame is found first") {
  Workplace const place;
  auto const wave = [](int frame) {
    return generate({20, 9}, [=](int x, int) { return static_cast<float>(std::sin(0.2 * (x + frame))); });
  };
  for (int frame = 5; frame <= 7; ++frame) place.put(fmt::format("in.{:02}.exr", frame), wave(frame));
  place.refuses("run 'in.##.exr' -o out --start-frame 5 --frames 3", "in.08.exr");
  place.refuses("run 'in.##.exr' -o out --start-frame 4", "--start-frame 5");
  place.refuses("run 'in.##.exr' -o 'in.%02d.exr' --layers height --start-frame 5 --frames 2",
                "also an input");
  CHECK_FALSE(exists(place / "out"));
  Json const volume = place.run("run 'in.##.exr' -o out --start-frame 5 --frames 2 --json").json()["volume"];
  CHECK(place.field("out/height.0007.exr") == wave(7));
  CHECK(volume["end"].get<double>() == about(total(wave(7)), 1e-3));
}

TEST_CASE("the layers hold depth, change, flow and normals") {
  Workplace const place;
  place.put("in.exr", generate({2, 1}, [](int x, int) { return x == 0 ? 8.0F : 0.0F; }));
  place.run(
      "run in.exr -o out --frames 1 --substeps 1 --sand-depth 3 --layers height,sand,delta,flow,normal "
      "--schedule two-pass");
  // An eighth of the drop moves.
  CHECK(place.field("out/height.0001.exr")(0, 0) == 7);
  CHECK(place.field("out/sand.0001.exr")(1, 0) == 4);
  CHECK(place.field("out/delta.0001.exr")(0, 0) == -1);
  CHECK(place.field("out/flow.0001.exr")(0, 0) == 1);
  // Channels are listed as B, G, R.
  CHECK(place.field("out/normal.0001.exr", 2)(0, 0) == doctest::Approx(6 / std::sqrt(37)));
  CHECK(place.field("out/normal.0001.exr", 0)(0, 0) == doctest::Approx(1 / std::sqrt(37)));
}

TEST_CASE("a resampled mask freezes its half of the map") {
  Workplace const place;
  place.put("in.exr", hill());
  place.put("mask.pgm", "P2 4 1 1 0 1 1 1");
  place.run("run in.exr -o out --frames 1 --mask mask.pgm --resample --schedule two-pass");
  Field<float> const after = place.field("out/height.0001.exr");
  CHECK(cropped(after, {0, 0, 5, 24}) == cropped(hill(), {0, 0, 5, 24}));
  CHECK_FALSE(after == hill());
}

TEST_CASE("particles are capped, sit on unstable cells and move downhill") {
  Workplace const place;
  place.put("in.exr", generate({30, 20}, [](int x, int) { return static_cast<float>(60 - 2 * x); }));
  place.run("run in.exr -o out --frames 0-0 --particles --max-particles 50");
  std::string const file = place.bytes("out/particles.0000.ply");
  CHECK(mentions(file, "element vertex 50\n"));
  std::array<Particle, 50> particles{};
  REQUIRE(file.size() == file.find("end_header\n") + 11 + sizeof particles);
  std::memcpy(particles.data(), &file[file.size() - sizeof particles], sizeof particles);
  Field<float> const mask = place.field("out/mask.0000.exr");
  for (auto const& [position, velocity, id] : particles) {
    CHECK(mask(static_cast<int>(position[0]), static_cast<int>(position[2])) == 1);
    CHECK(velocity[0] > 0);
    CHECK(velocity[1] / velocity[0] == doctest::Approx(-2));
  }
}

TEST_CASE("16-bit frames share one stated range, and clipping is reported") {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("run in.exr -o out --frames 3,");
  Json const range =
      place.run("run in.exr -o out --frames 1-3 --format png16 --json").json()["ranges"]["height"];
  double const step = (range[1].get<double>() - range[0].get<double>()) / 65535;
  CHECK(std::abs(place.field("out/height.0003.png")(13, 8) * step -
                 place.field("out/height.0003.exr")(13, 8)) <= step / 2);
  CHECK(place.run("run in.exr -o out --frames 1 --format r16 --range 0,5").says("clipped"));
}

TEST_CASE("each command's help is grouped, gives defaults and ends with an example") {
  Workplace const place;
  for (std::string const command :
       {"run", "settle", "pressure", "crumble", "compare", "info", "devices", "bench"}) {
    std::string const help = place.run(command + " --help all").out;
    CHECK(mentions(help, "\nGeneral:\n"));
    CHECK(mentions(help, "(default:"));
    CHECK(help.substr(help.rfind("\nExample:\n")).starts_with("\nExample:\n  slipface " + command));
  }
}

TEST_CASE("the help of run shows a dozen options, and its topics hold all the others") {
  Workplace const place;
  auto const options_in = [&](std::string const& arguments) {
    std::vector<std::string> names;
    std::istringstream lines(place.run(arguments).out);
    for (std::string line; std::getline(lines, line);) {
      if (line.starts_with("  -") && !line.starts_with("  --help"))
        names.push_back(split(trimmed(line), ' ')[0]);
    }
    return names;
  };
  CHECK(options_in("run --help").size() == 12);
  std::string const first = place.run("run --help").out;
  std::size_t const start = first.find("TOPIC") + 5;
  std::vector<std::string> by_topic;
  for (std::string const& topic : split(first.substr(start, first.find("--help NAME") - start), ','))
    std::ranges::copy(options_in("run --help " + topic), std::back_inserter(by_topic));
  CHECK(by_topic.size() > 80);
  CHECK(by_topic == options_in("run --help all"));
  CHECK(options_in("help run spray") == std::vector<std::string>{"--spray"});
  CHECK(options_in("run --help color") == options_in("run -h Colour"));
  CHECK(mentions(place.run("run --help nonsense").out, "no topic \"nonsense\""));
}

}  // namespace
}  // namespace slipface::test
