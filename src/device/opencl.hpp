// The Khronos bindings, for the files of this folder alone.
#pragma once

#include "device/entry_points.hpp"

#define CL_HPP_TARGET_OPENCL_VERSION 120
#define CL_HPP_MINIMUM_OPENCL_VERSION 120
#include <CL/opencl.hpp>

#include "device/device.hpp"

namespace slipface {

/// Throws a DeviceError that names `action` and the status, unless the status is success.
void check_status(cl_int status, std::string_view action);

/// Those of the system's loader, and then those of the drivers that were opened directly.
[[nodiscard]] std::vector<cl_platform_id> const& opencl_platforms();
/// Why drivers that are on the machine cannot be used, each as a cause and a fix.
[[nodiscard]] std::vector<std::string> const& driver_troubles();
/// What to install where there is no device.
[[nodiscard]] std::string driver_advice();

[[nodiscard]] cl::Device native_device(DeviceInfo const& info);
/// One for each device, for as long as the process lives. PoCL takes half a second to load its library into a
/// new one, and a tenth to free it.
[[nodiscard]] cl::Context context_of(DeviceInfo const& info);

/// Builds `source`, or loads the binary that an earlier build left in the cache. Any thread may call it.
[[nodiscard]] cl::Program build_program(DeviceInfo const& info, std::string const& source);

/// Where the cache keeps something about this driver. Empty if there is no cache.
[[nodiscard]] Path cached_file(DeviceInfo const& info, std::string_view key, char const* extension);
/// Writes a file of the cache. If that fails, the next run works it out again.
void try_to_store(Path const& file, std::string_view bytes);

}  // namespace slipface
