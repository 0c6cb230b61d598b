// Building a job's programs on every core, before it needs them.
//
// Most drivers compile a whole program in clBuildProgram, and may be called from several threads. PoCL does
// neither: it holds one lock while it compiles, and leaves most of the work until a kernel's first launch. So
// under PoCL the work goes to helper processes, which fill PoCL's cache on the disk.
#pragma once

#include "device/device.hpp"

namespace slipface {

/// The first argument with which the program is a helper, and calls `serve_as_build_helper`.
inline constexpr std::string_view build_helper_argument = "--build-helper";

/// Builds what its standard input asks for, and ends the process when that is closed.
[[noreturn]] void serve_as_build_helper();

/// Fills the caches with those programs, on so many threads, unless that has been done before. It only saves
/// time: whatever fails here is built again when it is needed, and reported then.
void build_ahead(DeviceInfo const& device, Programs const& programs, int threads, Trace* trace);

}  // namespace slipface
