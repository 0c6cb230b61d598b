#include "io/picture/picture.hpp"
#include "support/program.hpp"

namespace slipface::test {
namespace {

void put_frames(Workplace const& place) {
  for (char const* folder : {"a", "b"}) {
    for (int frame = 9; frame <= 11; ++frame)
      place.put(fmt::format("{}/height.{}.exr", folder, frame), hill());
  }
}

TEST_CASE("compare finds a change in one cell, its frame and its size, and draws it") {
  Workplace const place;
  put_frames(place);
  CHECK(place.run("compare a b --json").json()["same"] == true);
  Field<float> changed = hill();
  changed(30, 20) += 0.5F;
  place.put("b/height.11.exr", changed);
  place.put("b/height.10.exr", changed);
  Finished const finished = place.attempt("compare a b --json --diff diff");
  CHECK(finished.code == 1);
  CHECK(finished.json()["first_differing_frame"] == 10);
  CHECK(finished.json()["max_difference"] == 0.5);
  CHECK(finished.json()["rms_difference"].get<double>() == doctest::Approx(0.5 / std::sqrt(40 * 24)));
  Picture const picture = read_picture(place / "diff/height.10.exr.diff.png");
  CHECK(picture(30, 20)[0] > picture(29, 20)[0] + 200);
  CHECK(place.attempt("compare a b --tolerance 0.5").code == 0);
  CHECK(place.attempt("compare a b --fail-percent 0.2").code == 0);
  CHECK(place.attempt("compare a b --fail-percent 0.1").code == 1);
}

TEST_CASE("no tolerance excuses a NaN, a missing frame or another size") {
  Workplace const place;
  put_frames(place);
  Field<float> broken = hill();
  broken(0, 0) = NAN;
  place.put("b/height.9.exr", broken);
  remove(place / "b/height.10.exr");
  place.put("b/height.11.exr", hill({24, 40}));
  Json const report = place.attempt("compare a b --tolerance 1e9 --fail-percent 100 --json").json();
  for (Json const& file : report["files"]) CHECK(file["same"] == false);
  CHECK(report["missing"] == Json{"height.10.exr"});
  place.run("compare b/height.9.exr b/height.9.exr");
  place.refuses("compare a none", "none");
}

TEST_CASE("compare names the settings that differ, and keeps file names as text in JUnit" * linux_only()) {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("run in.exr -o 'a/<\"&>.#.exr' --layers height --frames 1");
  place.run("run in.exr -o 'b/<\"&>.#.exr' --layers height --frames 1 --substeps 7");
  CHECK(mentions(place.attempt("compare a b --junit report.xml").out, "substeps (20 against 7)"));
  CHECK(mentions(place.bytes("report.xml"), R"(name="&lt;&quot;&amp;>.1.exr">)"));
  CHECK(mentions(place.bytes("report.xml"), "<failure "));
}

}  // namespace
}  // namespace slipface::test
