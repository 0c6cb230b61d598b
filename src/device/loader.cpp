// Finds OpenCL: the system's loader, which knows the installed drivers, or else the PoCL of `slipface[cpu]`.

#include "base/error.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "device/opencl.hpp"
#include "platform/child.hpp"
#include "platform/machine.hpp"
#include "platform/system.hpp"

namespace slipface {
namespace {

struct LoadedOpencl {
  void* loader = nullptr;
  /// The table of a driver that is called directly.
  void* const* driver = nullptr;
  /// Why the PoCL of `slipface[cpu]` is there but not in use.
  std::string obstacle;

  /// Debuggers such as Oclgrind stand in front of the loader.
  [[nodiscard]] void* from_loader(char const* name) const {
    void* const preloaded = platform::find_preloaded(name);
    return preloaded != nullptr || loader == nullptr ? preloaded : platform::find_function(loader, name);
  }
};

using ListPlatforms = cl_int(CL_API_CALL*)(cl_uint, cl_platform_id*, cl_uint*);
using ListDevices = cl_int(CL_API_CALL*)(cl_platform_id, cl_device_type, cl_uint, cl_device_id*, cl_uint*);

bool loader_has_device(LoadedOpencl const& opencl) {
  auto const list_platforms = reinterpret_cast<ListPlatforms>(opencl.from_loader("clGetPlatformIDs"));
  auto const count_devices = reinterpret_cast<ListDevices>(opencl.from_loader("clGetDeviceIDs"));
  cl_uint count = 0;
  if (list_platforms == nullptr || list_platforms(0, nullptr, &count) != CL_SUCCESS) return false;
  std::vector<cl_platform_id> platforms(count);
  list_platforms(count, platforms.data(), nullptr);
  return std::ranges::any_of(platforms, [&](cl_platform_id each) {
    return count_devices(each, CL_DEVICE_TYPE_ALL, 0, nullptr, &count) == CL_SUCCESS && count > 0;
  });
}

/// pip puts it among the packages, one of which holds our library; our program is in `bin`. Empty if it is
/// not there.
Path packaged_pocl() {
  Path const top = platform::module_folder().parent_path();
  std::vector<Path> homes{top};
  for (char const* const libraries : {"lib", "lib64"}) {
    for (Path const& python : paths_in(top / libraries)) {
      if (python.filename().string().starts_with("python3"))
        homes.insert(homes.end(), {python / "site-packages", python / "dist-packages"});
    }
  }
  for (Path const& home : homes) {
    for (Path const& file : paths_in(home / "pyopencl/.libs")) {
      if (matches("libpocl*.so", file.filename().string())) return file;
    }
  }
  return {};
}

/// By the rules of cl_khr_icd, under which each of a driver's objects starts with its table of functions.
void* const* table_of_driver(void* library) {
  auto const find = reinterpret_cast<void*(CL_API_CALL*)(char const*)>(
      platform::find_function(library, "clGetExtensionFunctionAddress"));
  auto const list_platforms =
      reinterpret_cast<ListPlatforms>(find != nullptr ? find("clIcdGetPlatformIDsKHR") : nullptr);
  cl_platform_id first = nullptr;
  if (list_platforms == nullptr || list_platforms(1, &first, nullptr) != CL_SUCCESS) return nullptr;
  return *reinterpret_cast<void* const* const*>(first);
}

/// That PoCL needs `ld`, libgcc and the C library's files for linking, and would abort at its first kernel
/// without them. GCC comes with the first two, and gives a whole path for a file that it finds.
bool system_can_link() {
  auto compiler = platform::Child::start("gcc", {"-print-file-name=libc.so"});
  return compiler && compiler->read_line().starts_with('/');
}

LoadedOpencl find_opencl() {
  LoadedOpencl opencl;
  opencl.loader = platform::load_library(
      platform::for_system({.on_linux = "libOpenCL.so.1",
                            .on_windows = "OpenCL.dll",
                            .on_macos = "/System/Library/Frameworks/OpenCL.framework/OpenCL"}));
  if (platform::this_system != platform::System::gnu_linux || loader_has_device(opencl)) return opencl;
  std::string const pocl = packaged_pocl().string();
  if (pocl.empty()) return opencl;
  if (!system_can_link()) {
    opencl.obstacle =
        "slipface[cpu] is installed, but links its kernels with the system's tools.\n"
        "Install the packages gcc and libc6-dev (Fedora and Rocky: gcc).";
  } else if (void* const library = platform::load_library(pocl)) {
    opencl.driver = table_of_driver(library);
  } else {
    opencl.obstacle =
        fmt::format("slipface[cpu] is installed, but failed to load: {}.", platform::why_not_loaded(pocl));
  }
  return opencl;
}

LoadedOpencl const& loaded_opencl() {
  static LoadedOpencl const opencl = find_opencl();
  return opencl;
}

}  // namespace

bool load_opencl() {
  return loaded_opencl().driver != nullptr || loaded_opencl().from_loader("clGetPlatformIDs") != nullptr;
}

void* find_entry_point(char const* name, std::size_t slot) {
  LoadedOpencl const& opencl = loaded_opencl();
  if (void* const found = opencl.driver != nullptr ? opencl.driver[slot] : opencl.from_loader(name))
    return found;
  throw DeviceError("this machine's OpenCL has no {}, which is part of version 1.2.\nUpdate the driver.",
                    name);
}

std::string driver_advice() {
  if (!loaded_opencl().obstacle.empty()) return loaded_opencl().obstacle;
  return platform::for_system(
      {.on_linux = "Install your GPU's OpenCL driver, or PoCL to run on the CPU (Debian and Ubuntu: "
                   "pocl-opencl-icd).\n"
                   "If slipface came from pip, `pip install 'slipface[cpu]'` brings PoCL.\n"
                   "PoCL needs a folder that it can write to: set POCL_CACHE_DIR if it is installed.",
       .on_windows = "Install the graphics driver from NVIDIA, AMD or Intel, which includes OpenCL.\n"
                     "With no GPU, install Intel's CPU Runtime for OpenCL Applications.",
       .on_macos =
           "OpenCL is part of macOS, but a virtual machine may have none. Run it on the Mac itself."});
}

}  // namespace slipface
