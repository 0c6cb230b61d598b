#include <cstdlib>
#include <optional>

#include "base/atomic_file.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"
#include "device/opencl.hpp"
#include "platform/machine.hpp"
#include "platform/restart.hpp"

namespace slipface {
namespace {

constexpr char const* build_options = "-cl-std=CL1.2 -w";
constexpr std::size_t checksum_length = 16;

std::optional<cl::Program> load_binary(cl::Context const& context, cl::Device const& device,
                                       Path const& file) {
  if (!platform::may_read(file)) return std::nullopt;
  std::string const stored = read_file(file);
  // Drivers crash on a damaged binary more often than they refuse it.
  if (stored.size() <= checksum_length) return std::nullopt;
  auto const binary = std::string_view(stored).substr(checksum_length);
  if (!stored.starts_with(to_hex(digest(binary)))) return std::nullopt;
  cl_int status = CL_SUCCESS;
  cl::Program program(context, {device}, cl::Program::Binaries{{binary.begin(), binary.end()}}, nullptr,
                      &status);
  if (status != CL_SUCCESS || program.build(build_options) != CL_SUCCESS) return std::nullopt;
  return program;
}

void store_binary(cl::Program const& program, Path const& file) {
  auto const binaries = program.getInfo<CL_PROGRAM_BINARIES>();
  if (binaries.size() != 1 || binaries[0].empty()) return;
  auto const binary = bytes_of(std::span(binaries[0]));
  try_to_store(file, to_hex(digest(binary)).append(binary));
}

}  // namespace

void try_to_store(Path const& file, std::string_view bytes) {
  try {
    write_file(file, bytes);
  } catch (OutputError const&) {
    // It would only have saved time.
  }
}

Path cached_file(DeviceInfo const& info, std::string_view key, char const* extension) {
  Path const folder = platform::cache_folder();
  std::string const driver =
      fmt::format("{}\n{}\n{}\n{}\n{}", info.platform, info.name, info.driver, info.version, build_options);
  return folder.empty() ? Path() : folder / (to_hex(digest(key, digest(driver))) + extension);
}

cl::Program build_program(DeviceInfo const& info, std::string const& source) {
  cl::Context const context = context_of(info);
  cl::Device const device = native_device(info);
  platform::BuildGuard const guard(platform::BuildGuard::Limit::timed);
  // PoCL has a cache of its own. Asked for a binary, it compiles every kernel, and those that run a second
  // time.
  Path const file = info.is_pocl() ? Path() : cached_file(info, source, ".bin");
  if (!file.empty()) {
    if (auto program = load_binary(context, device, file)) return *program;
  }
  cl_int status = CL_SUCCESS;
  cl::Program program(context, info.is_pocl() ? with_idle_launches(source) : source, false, &status);
  check_status(status, "take a program");
  if (program.build(build_options) != CL_SUCCESS) {
    if (platform::address_space_is_limited())
      throw DeviceError("{} could not build a kernel under the limit on memory.\nRaise the limit.",
                        info.name);
    throw DeviceError(
        "{} could not build a kernel.\nUpdate its driver, or choose another --device. It said:\n{}",
        info.name, program.getBuildInfo<CL_PROGRAM_BUILD_LOG>(device).substr(0, 2000));
  }
  if (!file.empty()) store_binary(program, file);
  return program;
}

bool has_passed(DeviceInfo const& device, std::string_view key) {
  Path const file = cached_file(device, key, ".passed");
  return !file.empty() && platform::may_read(file);
}

bool passes_once(DeviceInfo const& device, std::string_view key, std::function<bool()> const& test) {
  if (has_passed(device, key)) return true;
  // PoCL compiles a kernel when it is first launched.
  platform::BuildGuard const guard(platform::BuildGuard::Limit::none);
  if (!test()) return false;
  if (Path const file = cached_file(device, key, ".passed"); !file.empty()) try_to_store(file, "");
  return true;
}

}  // namespace slipface
