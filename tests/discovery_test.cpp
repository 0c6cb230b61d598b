// Finding drivers where the system's loader does not, and saying why a GPU is not in use.

#include "support/program.hpp"
#include "support/scenes.hpp"

namespace slipface::test {
namespace {

/// Shell code for a machine whose only libraries of OpenCL are those in "usr/lib/own", besides the loader,
/// and whose .icd files are those in "vendors".
constexpr char const* own_drivers = "export OCL_ICD_VENDORS=$PWD/vendors LD_LIBRARY_PATH=$PWD/usr/lib/own;";

TEST_CASE("NVIDIA's library is found with no .icd file, and with no loader") {
  Workplace const place;
  place.put("in.exr", hill());
  place.run("run in.exr -o usual --frames 1");
  // PoCL looks for its other files from where its library is.
  place.shell(
      "mkdir -p vendors usr/lib/own; ln -s usr/lib/own lib; ln -s /usr/share usr/share;"
      "pocl=$(ls /usr/lib/*/libpocl.so.2); ln -s $pocl lib/libnvidia-opencl.so.1;"
      "ln -s ${pocl%/*}/pocl lib/pocl");
  for (char const* setup :
       {"true", "echo libpocl.so.2 >vendors/pocl.icd", "echo >lib/libOpenCL.so.1", "rm vendors/pocl.icd",
        "echo libpocl.so.2 >vendors/pocl.icd; rm lib/libnvidia*"}) {
    INFO(std::string(setup));
    place.shell(setup);
    Finished const listed = place.attempt("devices --json", own_drivers);
    REQUIRE_MESSAGE(listed.code == 0, listed.err);
    CHECK(listed.json()["devices"].size() == 1);
    CHECK(place.attempt("run in.exr -o out --frames 1", own_drivers).code == 0);
    CHECK(place.files("out") == place.files("usual"));
    place.shell("rm -r out");
  }
}

TEST_CASE("an .icd file whose library is missing is named") {
  Workplace const place;
  place.put("in.exr", hill());
  place.put("vendors/gone.icd", "libgone.so.1\r\n");
  constexpr std::string_view words = "gone.icd names the driver libgone.so.1, which is missing";
  Finished const alone = place.attempt("devices", own_drivers);
  CHECK(alone.code == 3);
  CHECK(alone.says(words));

  CHECK(alone.says("OCL_ICD_VENDORS"));

  // As Notepad would save it.
  place.put("vendors/pocl.icd", "\xef\xbb\xbflibpocl.so.2\r\n");
  place.put("vendors/maths.icd", "libm.so.6\n");
  CHECK(mentions(place.attempt("devices", own_drivers).out, "it is no OpenCL driver"));
  CHECK(mentions(place.attempt("devices", own_drivers).out, words));
  CHECK(place.attempt("run in.exr -o out --frames 1 --quiet", own_drivers).says(words));
  CHECK(place.attempt("run in.exr -o out --device gpu", own_drivers).says(words));
  CHECK(!place.attempt("run in.exr -o out --frames 1 --device cpu", own_drivers).says(words));
}

TEST_CASE("a GPU that no driver offers is named, unless it is not this container's") {
  Workplace const machine;
  auto const reasons = [&](std::vector<DeviceInfo> const& devices) {
    std::string text;
    for (std::string const& reason : missing_gpus(devices, machine / "")) text += reason;
    return text;
  };
  machine.put("sys/class/drm/renderD128/device/vendor", "0x1002\n");
  machine.put("dev/nvidiactl", "");
  CHECK(!mentions(reasons({}), "has a GPU"));
  machine.put("dev/dri/renderD128", "");
  machine.put("dev/nvidia0", "");
  CHECK(mentions(reasons({}), "a GPU from AMD"));
  CHECK(mentions(reasons({}), "NVIDIA_DRIVER_CAPABILITIES"));
  CHECK(!mentions(reasons({{.kind = DeviceKind::gpu, .vendor = 0x1002}}), "AMD"));
}

}  // namespace
}  // namespace slipface::test
