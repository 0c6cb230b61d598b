#include "platform/machine.hpp"

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "platform/windows/api.hpp"

// It needs windows.h first.
#include <psapi.h>

namespace slipface::platform {
namespace {

PROCESS_MEMORY_COUNTERS memory_counters() {
  PROCESS_MEMORY_COUNTERS counters{};
  K32GetProcessMemoryInfo(GetCurrentProcess(), &counters, sizeof counters);
  return counters;
}

/// Farms and containers set their limits on a job object.
std::uint64_t job_limit_bytes() {
  JOBOBJECT_EXTENDED_LIMIT_INFORMATION job{};
  QueryInformationJobObject(nullptr, JobObjectExtendedLimitInformation, &job, sizeof job, nullptr);
  auto const limit = [&job](DWORD flag, std::uint64_t bytes) {
    return (job.BasicLimitInformation.LimitFlags & flag) != 0 ? bytes : UINT64_MAX;
  };
  return std::min(limit(JOB_OBJECT_LIMIT_PROCESS_MEMORY, job.ProcessMemoryLimit),
                  limit(JOB_OBJECT_LIMIT_JOB_MEMORY, job.JobMemoryLimit));
}

thread_local std::string load_failure;

}  // namespace

std::uint64_t memory_limit_bytes() {
  MEMORYSTATUSEX memory{.dwLength = sizeof memory};
  GlobalMemoryStatusEx(&memory);
  return std::min<std::uint64_t>(memory.ullTotalPhys, job_limit_bytes());
}

std::uint64_t peak_memory_bytes() { return memory_counters().PeakWorkingSetSize; }

std::uint64_t memory_left_bytes() {
  std::uint64_t const limit = memory_limit_bytes();
  return limit - std::min<std::uint64_t>(limit, memory_counters().WorkingSetSize);
}

bool address_space_is_limited() { return false; }

void keep_freed_memory() {}

int machine_cores() { return static_cast<int>(GetActiveProcessorCount(ALL_PROCESSOR_GROUPS)); }

int allowed_cores() {
  DWORD_PTR allowed = 0;
  DWORD_PTR all = 0;
  GetProcessAffinityMask(GetCurrentProcess(), &allowed, &all);
  return allowed != all && allowed != 0 ? std::popcount(allowed) : machine_cores();
}

std::set<std::uint32_t> gpu_vendors(Path const& /*root*/) { return {}; }

std::string host_name() { return environment("COMPUTERNAME").value_or(""); }

std::optional<std::string> environment(char const* name) {
  std::wstring const wide_name = widened(name);
  if (GetEnvironmentVariableW(wide_name.c_str(), nullptr, 0) == 0) return std::nullopt;
  return narrowed(text_from(
      [&](wchar_t* text, DWORD room) { return GetEnvironmentVariableW(wide_name.c_str(), text, room); }));
}

void set_environment(char const* name, std::string const& value, IfSet if_set) {
  // This sets both the process's own, and the copy that the C library keeps.
  if (if_set == IfSet::replace || !environment(name))
    _wputenv_s(widened(name).c_str(), widened(value).c_str());
}

void* load_library(std::string const& name) {
  load_failure.clear();
  // A bare name is never looked for in the working folder, where anybody's files may lie.
  Path file = name;
  if (!file.has_parent_path()) {
    if (HMODULE const library =
            LoadLibraryExW(widened(name).c_str(), nullptr, LOAD_LIBRARY_SEARCH_DEFAULT_DIRS))
      return library;
    file = find_on_path(name);
  }
  if (std::error_code error; !exists(file, error)) return nullptr;
  // What it needs in turn is looked for beside it. A failure must not open a dialog on a farm.
  DWORD dialogs = 0;
  SetThreadErrorMode(SEM_FAILCRITICALERRORS, &dialogs);
  HMODULE const library =
      LoadLibraryExW(absolute(file).for_system().c_str(), nullptr, LOAD_WITH_ALTERED_SEARCH_PATH);
  if (library == nullptr)
    load_failure =
        file.string() + ", or a library that it needs, gave Windows error " + std::to_string(GetLastError());
  SetThreadErrorMode(dialogs, nullptr);
  return library;
}

std::string why_not_loaded(std::string const& /*name*/) { return load_failure; }

void* find_function(void* library, char const* name) {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library), name));
}

void* find_preloaded(char const* /*name*/) { return nullptr; }

Path module_folder() {
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                     reinterpret_cast<wchar_t const*>(&module_folder), &module);
  return Path(narrowed(file_of_module(module))).parent_path();
}

}  // namespace slipface::platform
