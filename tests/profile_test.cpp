// --profile, --kernel-log, and the counts of `bench`.

#include "support/traces.hpp"

namespace slipface::test {
namespace {

TEST_CASE("a profile has the launches, transfers, waits, reading and writing, and changes no pixel") {
  Workplace const place;
  place.put("in.exr", hill());
  std::string const shot = "run in.exr --frames 3 --substeps 5 --schedule two-pass -o ";
  place.run(shot + "plain");
  place.run(shot + "out --profile trace.json");
  CHECK(place.files("out") == place.files("plain"));
  std::vector<Slice> slices = slices_in(place.bytes("trace.json"));
  CHECK(names_in(slices, "device", "launch").count("tag_pass") == 15);
  CHECK(names_in(slices, "writer", "write").size() == 3);
  CHECK(names_in(slices, "host", "read").contains("read the first frame"));
  CHECK(names_in(slices, "host", "wait").size() >= 3);
  // The heights of each frame come back.
  CHECK(std::ranges::count_if(slices, [](Slice const& slice) {
          return slice.name == "read" && slice.amounts["bytes"] == 40 * 24 * 4;
        }) >= 3);

  // Perfetto drops a slice that overlaps another of its track, unless it lies within that.
  std::ranges::sort(slices, {},
                    [](Slice const& slice) { return std::tuple(slice.track, slice.start, -slice.end); });
  std::vector<Slice> open;
  for (Slice const& slice : slices) {
    std::erase_if(open, [&](Slice const& outer) {
      return outer.track != slice.track || outer.end <= slice.start + 1e-4;
    });
    if (!open.empty()) CHECK(slice.end <= open.back().end + 1e-4);
    open.push_back(slice);
  }
}

TEST_CASE("a profile never takes the place of another file, and is left by a job that fails") {
  Workplace const place;
  place.put("in.exr", hill());
  std::string const input = place.bytes("in.exr");
  place.refuses("run in.exr -o out --profile in.exr", "in.exr");
  place.refuses("settle in.exr -o rest.exr --profile rest.exr", "two outputs");
  place.refuses("run in.exr -o out --frames 3 --profile out/height.0002.exr", "two outputs");
  CHECK((place.bytes("in.exr") == input));
  CHECK(place.attempt("settle in.exr -o rest.exr --method steps --max-steps 1 --profile trace.json").code ==
        5);
  CHECK(!names_in(slices_in(place.bytes("trace.json")), "device", "launch").empty());
}

TEST_CASE("a log of kernels changes no pixel, on a board of either kind") {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("run in.exr --frames 3 -o plain");
  for (std::string const storage : {"whole", "patches"}) {
    place.run("run in.exr --frames 3 -o out --kernel-log log.txt --storage " + storage);
    CHECK(place.files("out") == place.files("plain"));
    CHECK(mentions(place.bytes("log.txt"), " survey\n"));
  }
}

TEST_CASE("bench counts the launches, waits and bytes of each case") {
  Json const result =
      Workplace()
          .run("bench --cases rates,frames --model sand --schedule two-pass --size 64 --seconds 0 --json")
          .json();
  CHECK(result["rates"][0]["launches"] == 2);
  CHECK(result["rates"][0]["waits"] == 0);
  CHECK(result["rates"][0]["bytes_transferred"] == 0);
  Json const& frames = result["cases"][0];
  CHECK(frames["launches"] >= 48 * 20 * 2);
  CHECK(frames["waits"] >= 48);
  CHECK(frames["bytes_transferred"] >= 48 * 64 * 64 * 4);
}

}  // namespace
}  // namespace slipface::test
