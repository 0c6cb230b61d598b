#include "support/program.hpp"

namespace slipface::test {
namespace {

TEST_CASE("a scene file says what the flags would, with paths from its own folder, and flags win") {
  Workplace const place;
  place.put("shot/in.exr", hill());
  place.put("shot/scene.toml",
            "\xef\xbb\xbfinput = 'in.exr'\r\noutput = 'out'\r\nAngle = 25.5\r\ncell_size = [2, 2]\r\n"
            "frames = [2]\r\nlayers = ['height', 'delta']\r\nflip-y = true\r\n");
  std::string const flags = "run shot/in.exr --cell-size 2 --frames 2-2 --layers height,delta --flip-y";
  place.run("run --config shot/scene.toml");
  place.run(flags + " -o flags --angle 25.5");
  CHECK(place.files("shot/out").size() == 2);
  CHECK(place.files("shot/out") == place.files("flags"));
  place.run("run --config shot/scene.toml --slope 2 -o overridden");
  place.run(flags + " -o flags --slope 2");
  CHECK(place.files("overridden") == place.files("flags"));
  CHECK(
      place.run("settle --config shot/scene.toml -o rest.exr").says("no use for the scene's frames, layers"));
}

TEST_CASE("a comment may be in any code page, and a # in quotes is no comment" * linux_only()) {
  Workplace const place;
  place.put("in.exr", hill());
  place.put("scene.toml",
            "# l'\xe9t\xe9\ninput\xc2\xa0= 'in.exr' # \xe9\noutput = \"a\\\"{layer}.##.exr\"\nframes = 1 #");
  place.run("run --config scene.toml");
  CHECK(exists(place / "a\"height.01.exr"));
}

TEST_CASE("a fault in a scene file gets its line") {
  Workplace const place;
  std::map<std::string, std::string> const faults{
      {"substep = 3", "line 2: substep is no option.\n  The nearest name is substeps."},
      {"angle = 33,5", "line 2"},
      {"angle = 'steep'", "line 2: angle steep is not a number"},
      {"mask = '\xe9t\xe9.png'", "line 2: mask is not UTF-8"},
      {"[wind]", "line 2: wind"},
      {"flow = 0.1", "line 2: flow would be ignored"},
      {"version = 2", "reads version 1"}};
  for (auto const& [line, message] : faults) {
    place.put("scene.toml", "input = 'in.exr'\n" + line);
    place.refuses("run --config scene.toml -o out", message);
  }
}

}  // namespace
}  // namespace slipface::test
