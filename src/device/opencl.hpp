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

/// Whether there is an OpenCL to call at all.
[[nodiscard]] bool load_opencl();
/// What to install where there is no device.
[[nodiscard]] std::string driver_advice();

[[nodiscard]] cl::Device native_device(DeviceInfo const& info);

/// Builds `source`, or loads the binary that an earlier build left in the cache.
[[nodiscard]] cl::Program build_program(cl::Context const& context, DeviceInfo const& info,
                                        std::string const& source);

}  // namespace slipface
