// Building kernels with empty caches: side by side, and under a limit on memory.

#include "support/traces.hpp"

namespace slipface::test {
namespace {

constexpr char const* empty_caches = "unset POCL_CACHE_DIR; export SLIPFACE_CACHE_DIR=$PWD/cache;";

TEST_CASE("every kernel of a shot is built ahead, and a new control builds only what it changes") {
  Workplace const place;
  std::string const shot =
      fmt::format("run --config '{}' -o out --device pocl --threads 2 --profile trace.json ",
                  project_path("tests/fixtures/758aad3/flight.toml").string());
  auto const trace_with = [&](std::string const& options) {
    Finished const finished = place.attempt(shot + options, empty_caches);
    REQUIRE_MESSAGE(finished.code == 0, finished.err);
    return slices_in(place.bytes("trace.json"));
  };
  auto const built_with = [&](std::string const& options) {
    return names_in(trace_with(options), "builder", "build");
  };

  std::vector<Slice> const first = trace_with("");
  auto const built = names_in(first, "builder", "build");
  for (std::string const& kernel : names_in(first, "device", "launch"))
    CHECK_MESSAGE(built.contains(kernel), kernel);
  CHECK(!names_in(first, "builder 2", "build").empty());
  // The helpers' work has served: PoCL has compiled nothing else.
  auto const kernels =
      std::ranges::count_if(built, [](std::string const& name) { return !name.starts_with("program"); });
  CHECK(place.shell("find cache -name '*.so' | wc -l") == fmt::format("{}\n", kernels));

  CHECK(built_with("--angle 30 --spray 0.5").empty());
  auto const for_colour = built_with("--color c2a070");
  CHECK(for_colour.contains("send"));
  CHECK(!for_colour.contains("plan"));
  CHECK(!for_colour.contains("draw"));
}

TEST_CASE("under any limit on address space a run ends, with exit 3 if it must") {
  Workplace const place;
  place.put("in.exr", hill());
  std::set<int> codes;
  for (int megabytes = 200; megabytes <= 560; megabytes += 20) {
    Finished const finished =
        place.attempt("run in.exr -o out --frames 1 --device pocl --threads 2",
                      fmt::format("{} rm -rf cache; ulimit -v {};", empty_caches, megabytes << 10U));
    CHECK_MESSAGE((finished.code == 0 || finished.code == 3), megabytes, " MB: ", finished.err);
    codes.insert(finished.code);
  }
  CHECK(codes.contains(3));
}

}  // namespace
}  // namespace slipface::test
