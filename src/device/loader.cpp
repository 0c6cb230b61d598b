// Finds the OpenCL drivers. The system's loader knows those that are registered in .icd files. On Linux, more
// are opened directly: registered ones that the loader has not listed, NVIDIA's, which its containers mount
// with no .icd file, and as a last resort the PoCL of `slipface[cpu]`.

#include "base/error.hpp"
#include "base/files.hpp"
#include "base/text.hpp"
#include "device/opencl.hpp"
#include "platform/child.hpp"
#include "platform/machine.hpp"
#include "platform/system.hpp"

namespace slipface {
namespace {

/// The name under which the linker finds it, and the folder in which Kubernetes' device plugins mount it.
constexpr std::array nvidia_libraries{"libnvidia-opencl.so.1",
                                      "/usr/local/nvidia/lib64/libnvidia-opencl.so.1"};

/// The one function that every driver exports.
constexpr char const* extension_finder = "clGetExtensionFunctionAddress";

using ListPlatforms = cl_int(CL_API_CALL*)(cl_uint, cl_platform_id*, cl_uint*);
using ListDevices = cl_int(CL_API_CALL*)(cl_platform_id, cl_device_type, cl_uint, cl_device_id*, cl_uint*);

/// By the rules of cl_khr_icd, each of a driver's objects starts with a pointer to its table of functions.
void* const* table_of(void const* object) { return *static_cast<void* const* const*>(object); }

std::vector<cl_platform_id> platforms_from(void* list_function) {
  auto const list = reinterpret_cast<ListPlatforms>(list_function);
  cl_uint count = 0;
  if (list == nullptr || list(0, nullptr, &count) != CL_SUCCESS) return {};
  std::vector<cl_platform_id> platforms(count);
  if (count > 0 && list(count, platforms.data(), nullptr) != CL_SUCCESS) return {};
  return platforms;
}

/// A library that an .icd file names.
struct RegisteredDriver {
  Path icd_file;
  std::string library;
};

/// Where the loaders of Khronos and of ocl-icd look for them.
std::vector<RegisteredDriver> registered_drivers() {
  auto const folder_in = [](char const* variable, std::string const& usual) {
    std::string const given = platform::environment(variable).value_or("");
    return given.empty() ? usual : given;
  };
  Path const vendors = folder_in("OCL_ICD_VENDORS", folder_in("OPENCL_VENDOR_PATH", "/etc/OpenCL/vendors"));
  std::vector<Path> files = ending_of(vendors) == ".icd" ? std::vector{vendors} : paths_in(vendors);
  std::ranges::sort(files);
  std::vector<RegisteredDriver> drivers;
  for (Path const& file : files) {
    if (std::error_code error;
        ending_of(file) == ".icd" && is_regular_file(file, error) && platform::may_read(file))
      drivers.push_back({file, split(decode_text(read_file(file, 4096)), '\n').at(0)});
  }
  return drivers;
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

/// That PoCL needs `ld`, libgcc and the C library's files for linking, and would abort at its first kernel
/// without them. GCC comes with the first two, and gives a whole path for a file that it finds.
bool system_can_link() {
  auto compiler = platform::Child::start("gcc", {"-print-file-name=libc.so"});
  return compiler && compiler->read_line().starts_with('/');
}

class Drivers {
 public:
  Drivers()
      : loader_(platform::load_library(
            platform::for_system({.on_linux = "libOpenCL.so.1",
                                  .on_windows = "OpenCL.dll",
                                  .on_macos = "/System/Library/Frameworks/OpenCL.framework/OpenCL"}))) {
    void* const list = from_loader("clGetPlatformIDs");
    platforms = platforms_from(list);
    bool const is_replaced =
        loader_ != nullptr && list != platform::find_function(loader_, "clGetPlatformIDs");
    if (platform::this_system != platform::System::gnu_linux || is_replaced) return;
    add_registered();
    add_nvidia();
    if (std::ranges::none_of(platforms, [&](cl_platform_id each) { return has_device(each); }))
      add_packaged_pocl();
  }

  /// Debuggers such as Oclgrind stand in front of the loader.
  [[nodiscard]] void* from_loader(char const* name) const {
    void* const preloaded = platform::find_preloaded(name);
    return preloaded != nullptr || loader_ == nullptr ? preloaded : platform::find_function(loader_, name);
  }

  [[nodiscard]] void* const* direct_table_of(void const* object) const {
    if (direct_tables_.empty() || object == nullptr) return nullptr;
    return std::ranges::count(direct_tables_, table_of(object)) > 0 ? table_of(object) : nullptr;
  }

  std::vector<cl_platform_id> platforms;
  /// Why drivers that are on the machine cannot be used, each as a cause and a fix.
  std::vector<std::string> troubles;
  /// The same for the PoCL of `slipface[cpu]`.
  std::string packaged_trouble;

 private:
  [[nodiscard]] bool has_device(cl_platform_id id) const {
    void* const* const table = direct_table_of(id);
    auto const list = reinterpret_cast<ListDevices>(table != nullptr ? table[list_devices_slot]
                                                                     : from_loader("clGetDeviceIDs"));
    cl_uint count = 0;
    return list(id, CL_DEVICE_TYPE_ALL, 0, nullptr, &count) == CL_SUCCESS && count > 0;
  }

  /// Adds a library's platforms, unless they are known already. Returns whether it has any device.
  bool add_driver(void* library) {
    auto const find = reinterpret_cast<void*(CL_API_CALL*)(char const*)>(
        platform::find_function(library, extension_finder));
    bool found = false;
    for (cl_platform_id id : platforms_from(find != nullptr ? find("clIcdGetPlatformIDsKHR") : nullptr)) {
      if (std::ranges::count(platforms, id) == 0) {
        platforms.push_back(id);
        direct_tables_.push_back(table_of(id));
      }
      found |= has_device(id);
    }
    return found;
  }

  /// The loader says nothing of a driver that it fails to load, so each is tried here too.
  void add_registered() {
    for (auto const& [icd_file, name] : registered_drivers()) {
      void* const library = platform::load_library(name);
      if (library != nullptr && platform::find_function(library, extension_finder) != nullptr) {
        add_driver(library);
        continue;
      }
      std::string const reason =
          library == nullptr ? platform::why_not_loaded(name) : "it is no OpenCL driver";
      troubles.push_back(fmt::format("{} names the driver {}, which {}.\n{}.", icd_file.string(),
                                     printable(name),
                                     reason.empty() ? "is missing" : "failed to load: " + reason,
                                     !reason.empty() && platform::address_space_is_limited()
                                         ? "Raise the limit on memory"
                                         : "Install that driver, or delete the file"));
    }
  }

  void add_nvidia() {
    for (std::string const name : nvidia_libraries) {
      void* const library = platform::load_library(name);
      std::string const reason = library == nullptr ? platform::why_not_loaded(name) : "";
      if (library == nullptr && reason.empty()) continue;
      if (library == nullptr) {
        troubles.push_back(fmt::format("NVIDIA's driver failed to load: {}.\nInstall it again.", reason));
      } else if (!add_driver(library)) {
        troubles.push_back(
            fmt::format("NVIDIA's driver, {}, finds no GPU.\nSee that nvidia-smi lists one, and that "
                        "CUDA_VISIBLE_DEVICES does not hide it.",
                        name));
      }
      return;
    }
  }

  void add_packaged_pocl() {
    std::string const pocl = packaged_pocl().string();
    if (pocl.empty()) return;
    if (!system_can_link()) {
      packaged_trouble =
          "slipface[cpu] is installed, but links its kernels with the system's tools.\n"
          "Install the packages gcc and libc6-dev (Fedora and Rocky: gcc).";
    } else if (void* const library = platform::load_library(pocl)) {
      add_driver(library);
    } else {
      packaged_trouble =
          fmt::format("slipface[cpu] is installed, but failed to load: {}.", platform::why_not_loaded(pocl));
    }
  }

  void* loader_;
  std::vector<void* const*> direct_tables_;
};

Drivers const& drivers() {
  // Never destroyed: OpenCL objects may be released after it at exit.
  static auto const* const found = new Drivers;
  return *found;
}

}  // namespace

std::vector<cl_platform_id> const& opencl_platforms() { return drivers().platforms; }

std::vector<std::string> const& driver_troubles() { return drivers().troubles; }

void* const* direct_table_of(void const* object) { return drivers().direct_table_of(object); }

bool drivers_are_usable() { return !is_driver_wrecked; }

void report_wrecked_driver() {
  is_driver_wrecked = true;
  throw DeviceError(
      "the OpenCL driver has run out of memory, and this process cannot use it again.\nRaise the limit on "
      "memory; a driver alone reserves about 1 GB.");
}

void* find_entry_point(char const* name) {
  if (void* const found = drivers().from_loader(name)) return found;
  throw DeviceError("this machine's OpenCL has no {}, which is part of version 1.2.\nUpdate the driver.",
                    name);
}

std::string driver_advice() {
  if (!drivers().packaged_trouble.empty()) return drivers().packaged_trouble;
  if (auto const vendors = platform::environment("OCL_ICD_VENDORS")) {
    return fmt::format("OCL_ICD_VENDORS allows only the drivers of {}. Unset it to use those of the system.",
                       printable(*vendors));
  }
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
