#include <dlfcn.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>
#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>

#include "platform/child.hpp"
#include "platform/machine.hpp"
#include "platform/system.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace slipface::platform {
namespace {

std::uint64_t address_space_limit() {
  std::uint64_t limit = RLIM_INFINITY;
  for (auto const resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit cap{};
    if (getrlimit(resource, &cap) == 0) limit = std::min<std::uint64_t>(limit, cap.rlim_cur);
  }
  return limit;
}

}  // namespace

std::uint64_t memory_limit_bytes() {
  return std::min({static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE),
                   address_space_limit(), container_limit_bytes("/")});
}

std::uint64_t peak_memory_bytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return std::uint64_t{this_system == System::macos ? 1 : 1024} * usage.ru_maxrss;
}

std::uint64_t memory_left_bytes() {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  auto const left_of = [](std::uint64_t limit, std::uint64_t pages) {
    return limit - std::min<std::uint64_t>(limit, pages * sysconf(_SC_PAGESIZE));
  };
  return std::min(left_of(memory_limit_bytes(), resident), left_of(address_space_limit(), mapped));
}

std::uint64_t container_limit_bytes(Path const& root) {
  std::uint64_t limit = UINT64_MAX;
  std::ifstream groups((root / "proc/self/cgroup").for_system());
  // Each line is number:controllers:path, and version 2 names no controllers.
  for (std::string number, controllers, path; std::getline(groups, number, ':') &&
                                              std::getline(groups, controllers, ':') &&
                                              std::getline(groups, path);) {
    bool const is_unified = controllers.empty();
    if (!is_unified && ("," + controllers + ",").find(",memory,") == std::string::npos) continue;
    // Any group above may set the limit, and a container sees its own as the top one.
    for (Path group = Path(path).relative_path();; group = group.parent_path()) {
      std::uint64_t bytes = 0;
      Path const folder = root / "sys/fs/cgroup" / (is_unified ? "" : "memory") / group;
      if (std::ifstream((folder / (is_unified ? "memory.max" : "memory.limit_in_bytes")).for_system()) >>
          bytes)
        limit = std::min(limit, bytes);
      if (group.empty()) break;
    }
  }
  return limit;
}

bool address_space_is_limited() { return address_space_limit() != RLIM_INFINITY; }

void keep_freed_memory() {
#ifdef __GLIBC__
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
  mallopt(M_TRIM_THRESHOLD, 128 << 20);
#endif
}

int machine_cores() { return static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)); }

int allowed_cores() {
#ifdef __linux__
  if (cpu_set_t allowed; sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
#endif
  return machine_cores();
}

std::set<std::uint32_t> gpu_vendors(Path const& root) {
  constexpr std::uint32_t nvidia = 0x10de;
  std::set<std::uint32_t> vendors;
  auto const numbers_after = [](Path const& folder, std::string const& stem) {
    std::vector<std::string> names;
    std::error_code error;
    for (auto const& entry : std::filesystem::directory_iterator(folder.for_system(), error)) {
      std::string const name = entry.path().filename().string();
      if (name.starts_with(stem) && std::isdigit(name[stem.size()]) != 0) names.push_back(name);
    }
    return names;
  };
  // A container sees all the host's cards under /sys, but has nodes under /dev only for its own.
  if (!numbers_after(root / "dev", "nvidia").empty()) vendors.insert(nvidia);
  for (std::string const& node : numbers_after(root / "dev/dri", "renderD")) {
    std::uint32_t vendor = 0;
    if (std::ifstream((root / "sys/class/drm" / node / "device/vendor").for_system()) >> std::hex >> vendor)
      vendors.insert(vendor);
  }
  return vendors;
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

std::optional<std::string> environment(char const* name) {
  char const* const value = std::getenv(name);
  return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

void set_environment(char const* name, std::string const& value, IfSet if_set) {
  setenv(name, value.c_str(), if_set == IfSet::replace ? 1 : 0);
}

void* load_library(std::string const& name) { return dlopen(name.c_str(), RTLD_LAZY); }

std::string why_not_loaded(std::string const& name) {
  char const* const said = dlerror();
  std::string const reason = said != nullptr ? said : "";
  bool const is_absent = reason.starts_with(name + ": cannot open shared object file: No such file") ||
                         reason.find("'" + name + "' (no such file)") != std::string::npos;
  return is_absent ? "" : reason;
}

void* find_function(void* library, char const* name) { return dlsym(library, name); }

void* find_preloaded(char const* name) { return dlsym(RTLD_DEFAULT, name); }

Path module_folder() {
  Dl_info where{};
  dladdr(reinterpret_cast<void*>(&module_folder), &where);
  // For the program, this is only the word by which it was started.
  Path const file = where.dli_fname != nullptr ? where.dli_fname : "";
  return file.filename().string().starts_with("lib") ? absolute(file).parent_path() : program_folder();
}

}  // namespace slipface::platform
