#include <algorithm>
#include <cstdlib>
#include <map>
#include <mutex>
#include <tuple>

#include "base/error.hpp"
#include "base/text.hpp"
#include "device/opencl.hpp"
#include "platform/machine.hpp"
#include "platform/system.hpp"

namespace slipface {
namespace {

void prepare_drivers(int cpu_threads) {
  // PoCL offers no device unless it can write its cache, and farm jobs often have a read-only home.
  using platform::IfSet;
  if (Path const cache = platform::cache_folder(); !cache.empty())
    platform::set_environment("POCL_CACHE_DIR", (cache / "pocl").string(), IfSet::keep);
  // PoCL aborts if it cannot find the linker, and some schedulers start jobs with no environment.
  if (platform::this_system != platform::System::windows)
    platform::set_environment("PATH", "/usr/local/bin:/usr/bin:/bin", IfSet::keep);
  // Otherwise PoCL hides integer division by zero, in host code too.
  platform::set_environment("POCL_SIGFPE_HANDLER", "0", IfSet::keep);
  if (cpu_threads == 0) return;
  for (char const* name : {"POCL_MAX_PTHREAD_COUNT", "POCL_CPU_MAX_CU_COUNT"})
    platform::set_environment(name, std::to_string(cpu_threads), IfSet::replace);
}

bool can_build(cl::Device const& device) {
  return device.getInfo<CL_DEVICE_AVAILABLE>() != 0 && device.getInfo<CL_DEVICE_COMPILER_AVAILABLE>() != 0;
}

std::vector<cl::Device> discover(int cpu_threads) {
  prepare_drivers(cpu_threads);
  std::vector<cl::Device> found;
  for (cl_platform_id id : opencl_platforms()) {
    cl::Platform const platform(id);
    // The usual compiler of PoCL 7 aborts on some kernels with barriers, and builds others wrongly.
    if (platform.getInfo<CL_PLATFORM_VERSION>().find("PoCL 7.") != std::string::npos)
      platform::set_environment("POCL_WORK_GROUP_METHOD", "cbs", platform::IfSet::keep);
    std::vector<cl::Device> devices;
    // An error here means a platform with no device, which is normal.
    platform.getDevices(CL_DEVICE_TYPE_ALL, &devices);
    found.insert(found.end(), devices.begin(), devices.end());
  }
  std::stable_partition(found.begin(), found.end(), can_build);
  return found;
}

std::vector<cl::Device> const& native_devices(int cpu_threads) {
  // Never destroyed: at exit a driver may be gone before this list.
  static auto const* const devices = new std::vector<cl::Device>(discover(cpu_threads));
  return *devices;
}

/// Whether the first number in such a text as "OpenCL C 1.1 Mesa" is under 1.2.
bool is_too_old(std::string_view version) {
  std::string_view const number =
      version.substr(std::min(version.find_first_of("0123456789"), version.size()));
  return number.starts_with("1.0") || number.starts_with("1.1");
}

std::string flaw_of(cl::Device const& device, DeviceInfo const& info) {
  if (!can_build(device)) return "its driver says that it is not available, or has no compiler";
  for (std::string const& version : {info.language, info.version}) {
    if (is_too_old(version)) return fmt::format("it has {}, and 1.2 is needed", version);
  }
  if (device.getInfo<CL_DEVICE_ENDIAN_LITTLE>() == 0) return "it is big-endian";
  if ((device.getInfo<CL_DEVICE_SINGLE_FP_CONFIG>() & CL_FP_ROUND_TO_NEAREST) == 0)
    return "its floats do not round to the nearest";
  if (device.getInfo<CL_DEVICE_PROFILE>() != "FULL_PROFILE" &&
      device.getInfo<CL_DEVICE_EXTENSIONS>().find("cles_khr_int64") == std::string::npos)
    return "it has no 64-bit integers";
  return {};
}

DeviceInfo describe_device(cl::Device const& device, int index) {
  auto const type = device.getInfo<CL_DEVICE_TYPE>();
  DeviceInfo info;
  info.index = index;
  info.name = trimmed(device.getInfo<CL_DEVICE_NAME>());
  info.platform = cl::Platform(device.getInfo<CL_DEVICE_PLATFORM>()).getInfo<CL_PLATFORM_NAME>();
  info.driver = device.getInfo<CL_DRIVER_VERSION>();
  info.version = trimmed(device.getInfo<CL_DEVICE_VERSION>());
  info.language = trimmed(device.getInfo<CL_DEVICE_OPENCL_C_VERSION>());
  if ((type & CL_DEVICE_TYPE_CPU) != 0) info.kind = DeviceKind::cpu;
  if ((type & CL_DEVICE_TYPE_GPU) != 0) info.kind = DeviceKind::gpu;
  info.vendor = device.getInfo<CL_DEVICE_VENDOR_ID>();
  info.shares_host_memory = device.getInfo<CL_DEVICE_HOST_UNIFIED_MEMORY>() != 0;
  info.compute_units = static_cast<int>(device.getInfo<CL_DEVICE_MAX_COMPUTE_UNITS>());
  info.clock_mhz = static_cast<int>(device.getInfo<CL_DEVICE_MAX_CLOCK_FREQUENCY>());
  info.int_vector_width = static_cast<int>(device.getInfo<CL_DEVICE_NATIVE_VECTOR_WIDTH_INT>());
  info.memory_bytes = device.getInfo<CL_DEVICE_GLOBAL_MEM_SIZE>();
  info.max_buffer_bytes = device.getInfo<CL_DEVICE_MAX_MEM_ALLOC_SIZE>();
  info.local_memory_bytes = device.getInfo<CL_DEVICE_LOCAL_MEM_SIZE>();
  info.max_group_size = static_cast<int>(std::min(device.getInfo<CL_DEVICE_MAX_WORK_GROUP_SIZE>(),
                                                  device.getInfo<CL_DEVICE_MAX_WORK_ITEM_SIZES>().at(0)));
  info.flaw = flaw_of(device, info);
  return info;
}

bool answers_to(DeviceInfo const& device, std::string const& wanted) {
  if (wanted == "auto") return true;
  if (wanted == "gpu") return device.kind == DeviceKind::gpu;
  if (wanted == "cpu") return device.kind == DeviceKind::cpu;
  if (auto const index = to_integer(wanted)) return *index == device.index;
  // PoCL spells its name out.
  std::string const alias = device.is_pocl() ? "\npocl" : "";
  return lower_case(device.name + "\n" + device.platform + alias).find(wanted) != std::string::npos;
}

/// A GPU before a CPU, a discrete one before a built-in one, then by a rough measure of throughput.
auto rank_of(DeviceInfo const& device) {
  bool const gpu = device.kind == DeviceKind::gpu;
  return std::tuple(gpu, gpu && !device.shares_host_memory,
                    std::int64_t{device.compute_units} * device.int_vector_width * device.clock_mhz);
}

/// A maker of GPUs, by its number on the PCI bus.
struct GpuVendor {
  std::uint32_t number;
  std::string_view name, fix;
};
constexpr std::array<GpuVendor, 3> gpu_vendors{
    {{0x10de, "NVIDIA",
      "Install libnvidia-opencl.so.1 with its driver; in a container, add `compute` to "
      "NVIDIA_DRIVER_CAPABILITIES"},
     {0x1002, "AMD", "Install ROCm's OpenCL runtime"},
     {0x8086, "Intel", "Install Intel's compute runtime (Debian and Ubuntu: intel-opencl-icd)"}}};

}  // namespace

std::vector<std::string> missing_gpus(std::vector<DeviceInfo> const& devices, Path const& root) {
  std::vector<std::string> reasons = driver_troubles();
  std::set<std::uint32_t> const present = platform::gpu_vendors(root);
  for (GpuVendor const& vendor : gpu_vendors) {
    auto const is_its_gpu = [&](DeviceInfo const& device) {
      return device.kind == DeviceKind::gpu && device.vendor == vendor.number;
    };
    auto const is_about_it = [&](std::string const& reason) { return reason.starts_with(vendor.name); };
    if (present.contains(vendor.number) && std::ranges::none_of(devices, is_its_gpu) &&
        std::ranges::none_of(reasons, is_about_it)) {
      reasons.push_back(fmt::format("this machine has a GPU from {}, but no OpenCL driver offers it.\n{}.",
                                    vendor.name, vendor.fix));
    }
  }
  return reasons;
}

std::vector<DeviceInfo> list_devices(int cpu_threads) {
  std::vector<DeviceInfo> devices;
  for (auto const& device : native_devices(cpu_threads)) {
    devices.push_back(describe_device(device, static_cast<int>(devices.size())));
  }
  return devices;
}

cl::Device native_device(DeviceInfo const& info) { return native_devices(0).at(info.index); }

cl::Context context_of(DeviceInfo const& info) {
  static std::mutex guard;
  static auto* const contexts = new std::map<int, cl::Context>;
  std::scoped_lock const lock(guard);
  cl::Context& context = (*contexts)[info.index];
  cl_int status = CL_SUCCESS;
  if (context() == nullptr) context = cl::Context(native_device(info), nullptr, nullptr, nullptr, &status);
  check_status(status, "open");
  return context;
}

std::vector<DeviceInfo> devices_named(std::vector<DeviceInfo> const& devices, std::string const& wanted) {
  if (devices.empty() && platform::address_space_is_limited()) {
    throw DeviceError(
        "no OpenCL driver could be loaded within the limit of {} of memory.\nRaise the limit, and check that "
        "a driver is installed.",
        describe_bytes(platform::memory_limit_bytes()));
  }
  auto const with_reasons = [&](std::string text) {
    for (std::string const& reason : missing_gpus(devices)) text += "\nNote: " + reason;
    return text;
  };
  if (devices.empty()) throw DeviceError("there is no OpenCL device.\n{}", with_reasons(driver_advice()));
  std::vector<DeviceInfo> named;
  std::string choices;
  for (auto const& device : devices) {
    choices += fmt::format("\n  {}: {} ({})", device.index, device.name, device.platform);
    if (answers_to(device, lower_case(wanted))) named.push_back(device);
  }
  if (named.empty())
    throw DeviceError("--device {} matches no device.\nChoose one of:{}", wanted, with_reasons(choices));
  std::ranges::sort(named, std::greater(),
                    [](DeviceInfo const& device) { return std::pair(rank_of(device), -device.index); });
  return named;
}

}  // namespace slipface
