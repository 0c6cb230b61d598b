// What the operating system says about the machine and this process.
#pragma once

#include <cstdint>
#include <set>
#include <string>

#include "platform/files.hpp"

namespace slipface::platform {

/// The most that this process can hold: the least of the machine's memory, its container's and its ulimit.
[[nodiscard]] std::uint64_t memory_limit_bytes();
/// The most that it has held so far.
[[nodiscard]] std::uint64_t peak_memory_bytes();
/// What is left of the limit.
[[nodiscard]] std::uint64_t memory_left_bytes();

/// Not on Windows: the least limit of this process's control groups, on a system whose files are under
/// `root`.
[[nodiscard]] std::uint64_t container_limit_bytes(Path const& root);
/// As by `ulimit -v`.
[[nodiscard]] bool address_space_is_limited();
/// Has the allocator keep large blocks that are freed, which spares the page faults of taking them again.
void keep_freed_memory();

[[nodiscard]] int machine_cores();
/// The cores that this process is allowed to run on.
[[nodiscard]] int allowed_cores();

/// The PCI vendor numbers of the GPUs that this process could open, on a Linux whose files are under `root`.
/// Other systems install OpenCL with the graphics driver, and there this is empty.
[[nodiscard]] std::set<std::uint32_t> gpu_vendors(Path const& root);

[[nodiscard]] std::string host_name();

[[nodiscard]] std::optional<std::string> environment(char const* name);

enum class IfSet { keep, replace };
void set_environment(char const* name, std::string const& value, IfSet if_set);

/// Null if the shared library cannot be loaded. It is never unloaded.
[[nodiscard]] void* load_library(std::string const& name);
/// The loader's reason for the last failure of that. Empty if there was simply no such library.
[[nodiscard]] std::string why_not_loaded(std::string const& name);
/// Null if the library has no such function.
[[nodiscard]] void* find_function(void* library, char const* name);
/// One that the process has already, as by LD_PRELOAD; or null.
[[nodiscard]] void* find_preloaded(char const* name);
/// The folder of the file that holds this code: the shared library, or else the program.
[[nodiscard]] Path module_folder();

}  // namespace slipface::platform
