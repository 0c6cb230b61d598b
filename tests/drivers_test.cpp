// The real program under drivers that misbehave; see driver/odd_driver.cpp.

#include <sstream>

#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

/// One machine, with a list of passed checks of its own.
class OddMachine : public Workplace {
 public:
  explicit OddMachine(std::string const& quirks, bool two_devices = false) {
    put("in.exr", hill());
    // Opening a device points POCL_CACHE_DIR at the usual cache, whose programs this may share.
    static_cast<void>(device());
    prelude_ = fmt::format(
        "export ODD_DRIVER='{}' ODD_DRIVER_LOG=calls LD_PRELOAD='{}' SLIPFACE_CACHE_DIR=$PWD/cache {} "
        "ASAN_OPTIONS=$ASAN_OPTIONS:verify_asan_link_order=0; rm -f calls;",
        quirks, SLIPFACE_ODD_DRIVER, two_devices ? "POCL_DEVICES='pthread pthread'" : "");
  }

  [[nodiscard]] Finished odd(std::string const& arguments, std::string const& prelude = "") const {
    return attempt(arguments + " --device pocl", prelude_ + prelude);
  }

  /// Of the last run, those that start with `words`.
  [[nodiscard]] int calls(std::string_view words) const {
    std::istringstream lines(bytes("calls"));
    int count = 0;
    for (std::string line; std::getline(lines, line);) count += line.starts_with(words) ? 1 : 0;
    return count;
  }

  void check_usual_pixels(Finished const& finished) const {
    REQUIRE_MESSAGE(finished.code == 0, finished.err);
    run("run in.exr -o usual --frames 1");
    CHECK(files("out") == files("usual"));
  }

  void check_refusal(std::string const& arguments, std::string_view words) const {
    Finished const finished = odd(arguments);
    INFO(arguments, finished.err);
    CHECK(finished.code == 3);
    CHECK(finished.says(words));
    CHECK(!std::filesystem::exists(*this / "out"));
    CHECK(!std::filesystem::exists(*this / "out.exr"));
  }

 private:
  std::string prelude_;
};

constexpr char const* one_frame = "run in.exr -o out --frames 1";

/// A processor without the instruction has nothing to fuse with.
bool can_fuse() {
#ifdef __x86_64__
  return __builtin_cpu_supports("fma") != 0;
#else
  return true;
#endif
}

TEST_CASE("a driver that fuses is refused by every job, whatever it calls itself" *
          doctest::skip(!can_fuse())) {
  for (char const* quirks : {"fuses", "fuses gpu cramped"}) {
    OddMachine const machine(quirks);
    for (char const* job : {one_frame, "run in.exr -o out --schedule two-pass", "settle in.exr -o out.exr",
                            "pressure in.exr -o out.exr"})
      machine.check_refusal(job, "fuses multiply and add");
  }
}

TEST_CASE("the schedule that would run is tried, and so is its fallback" * doctest::skip(!can_fuse())) {
  OddMachine("sly").check_refusal(one_frame,
                                  "strips failed its self-check: it gave a wrong result; so did two-pass");
  OddMachine const machine("sly gpu cramped");
  machine.check_refusal(one_frame, "so did two-pass: it gave a wrong result");
  machine.check_refusal(std::string(one_frame) + " --schedule two-pass", "two-pass failed its self-check");
}

TEST_CASE("auto goes on from a GPU that fuses to the CPU" * doctest::skip(!can_fuse())) {
  OddMachine const machine("fuses gpu", true);
  Finished const finished = machine.odd(one_frame);
  machine.check_usual_pixels(finished);
  CHECK(finished.says("passing over"));
  CHECK(machine.calls("starts tiles") == 0);
}

TEST_CASE("auto passes over a GPU with OpenCL C 1.1, and says why") {
  OddMachine const machine("gpu ancient", true);
  Finished const finished = machine.odd(one_frame);
  machine.check_usual_pixels(finished);
  CHECK(finished.says("it has OpenCL C 1.1, and 1.2 is needed"));
  CHECK(machine.calls("starts strips") > 0);
  Json const devices = machine.odd("devices --json").json()["devices"];
  for (Json const& listed : devices) {
    if (listed["platform"] == "Portable Computing Language")
      CHECK(listed["chosen"] == listed["unfit"].is_null());
  }
  OddMachine const alone("gpu ancient");
  alone.check_refusal(one_frame, "1.2 is needed");
  alone.check_refusal("devices --check", "1.2 is needed");
  Finished const report = alone.odd("devices --report --json");
  CHECK(report.code == 1);
  CHECK(mentions(report.json()["errors"]["check"], "1.2 is needed"));
}

TEST_CASE("a GPU runs tiles, or two-pass with a warning, and is probed once") {
  OddMachine const roomy("gpu", true);
  Finished const finished = roomy.odd(one_frame);
  roomy.check_usual_pixels(finished);
  CHECK(!finished.says("warning"));
  CHECK(roomy.calls("starts probe") == 1);
  roomy.check_usual_pixels(roomy.odd(one_frame));
  CHECK(roomy.calls("starts probe") == 0);
  CHECK(roomy.calls("starts tiles") > 0);

  OddMachine const cramped("gpu cramped");
  cramped.check_refusal(std::string(one_frame) + " --schedule tiles", "CL_OUT_OF_RESOURCES");
  Finished const slower = cramped.odd(one_frame);
  cramped.check_usual_pixels(slower);
  CHECK(slower.says("slower two-pass"));
}

TEST_CASE("a discrete GPU is preferred to a built-in one, and both to a CPU") {
  std::vector<DeviceInfo> const devices{
      {.index = 0, .kind = DeviceKind::cpu, .compute_units = 128, .clock_mhz = 4000},
      {.index = 1,
       .kind = DeviceKind::gpu,
       .shares_host_memory = true,
       .compute_units = 96,
       .clock_mhz = 1500},
      {.index = 2, .kind = DeviceKind::gpu, .compute_units = 16, .clock_mhz = 1500}};
  std::vector<DeviceInfo> const ranked = devices_named(devices, "auto");
  CHECK(std::vector{ranked.at(0).index, ranked.at(1).index, ranked.at(2).index} == std::vector{2, 1, 0});
}

TEST_CASE("the host does not wait for the device in each substep") {
  OddMachine const machine("");
  for (int frame = 0; frame <= 2; ++frame) {
    machine.put(fmt::format("foot.{}.exr", frame), generate({40, 24}, [frame](int x, int y) {
                  return std::hypot(x - 10 - 3 * frame, y - 12) < 4 ? 5.0F : std::nanf("");
                }));
  }
  for (std::string const scene :
       {"", "--collider foot.#.exr", "--model avalanche --collider foot.#.exr --fps 4",
        "--model dunes --edges wrap --frame-time 1d"}) {
    auto const waits = [&](int substeps) {
      Finished const finished =
          machine.odd(fmt::format("run in.exr -o out --frames 2 --substeps {} {}", substeps, scene));
      REQUIRE_MESSAGE(finished.code == 0, finished.err);
      return machine.calls("waits");
    };
    CAPTURE(scene);
    // The first run makes the checks too.
    waits(30);
    int const few = waits(30);
    // Solids look ahead as often as the sand's own speed demands, which shorter steps change a little.
    // Without momentum each step moves the sand as far, and they look once in eight.
    int const more = mentions(scene, "avalanche") ? few / 8 : mentions(scene, "collider") ? 2 * 400 / 8 : 0;
    CHECK(waits(400) <= few + more);
    CHECK(few > 0);
  }
}

TEST_CASE("a scene that outgrows the device in mid run saves a checkpoint, from which a larger one goes on") {
  OddMachine const machine("small");
  machine.put("flat.exr", Field<float>({6000, 700}, 0));
  for (int frame = 0; frame <= 6; ++frame) {
    // A plate that presses ever more of the ground.
    machine.put(fmt::format("plate.{}.obj", frame),
                fmt::format("v 20 -1 340\nv {0} -1 340\nv {0} -1 344\nv 20 -1 344\nf 1 2 3 4\n",
                            frame < 3 ? 30 + frame : 5900));
  }
  std::string const shot =
      "run flat.exr --frames 6 --substeps 2 --storage patches --collider plate.#.obj --collider-reach 0 "
      "--resume -o ";
  Finished const cramped = machine.odd(shot + "out");
  INFO(cramped.err);
  CHECK(cramped.code == 3);
  CHECK(cramped.says("checkpoint has been saved"));
  CHECK(machine.run(shot + "out --json").json()["resumed_at_step"] > 0);
  machine.run(shot + "whole");
  CHECK(machine.files("out") == machine.files("whole"));
}

TEST_CASE("a frame of very many substeps bounds the queue without draining it") {
  OddMachine const machine("");
  auto const drains = [&](int substeps) {
    REQUIRE(
        machine.odd(fmt::format("run in.exr -o out --frames 1 --schedule two-pass --substeps {}", substeps))
            .code == 0);
    return machine.calls("waits for all");
  };
  drains(30);
  CHECK(drains(30) == drains(10000));
}

TEST_CASE("a compiler that aborts or hangs costs only speed") {
  for (std::string const quirk : {"aborts", "hangs"}) {
    OddMachine const machine(quirk);
    Finished const finished = machine.odd(one_frame, "export SLIPFACE_BUILD_SECONDS=2;");
    CHECK(finished.says("aborted or took too long"));
    machine.check_usual_pixels(finished);
  }
  OddMachine("aborts").check_refusal(std::string(one_frame) + " --schedule strips", "was aborted");
}

TEST_CASE("the logs of a right and a wrong device part at the kernel that is wrong" *
          doctest::skip(!can_fuse())) {
  OddMachine const machine("late");
  std::string const shot =
      "run in.exr -o out --frames 2 --model avalanche --ball 20,12,63,3,9000 --kernel-log ";
  machine.run(shot + "right.log");
  machine.run(shot + "plain.log --schedule two-pass");
  REQUIRE(machine.odd(shot + "wrong.log").code == 0);
  std::vector<std::string> const right = split(machine.bytes("right.log"), '\n');
  auto const first_difference = [&](char const* name) {
    std::vector<std::string> const lines = split(machine.bytes(name), '\n');
    auto const checksum = [](std::string const& line) { return line.substr(0, line.find(' ')); };
    auto const found = std::ranges::mismatch(lines, right, {}, checksum, checksum).in1;
    return found == lines.end() ? "none" : found->substr(found->find(' ') + 1);
  };
  CHECK(first_difference("plain.log") == "none");
  CHECK(first_difference("wrong.log") == "take");
}

}  // namespace
}  // namespace slipface::test
