// OpenCL is loaded when it is first needed, so that the program starts on a machine without it, and can say
// what to install. Each function that is called has a line here; the linker names any that lacks one.
//
// A call goes through the system's loader, unless its object comes from a driver that was opened directly.
#pragma once

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/opencl.h>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <exception>
#include <type_traits>

#ifdef __linux__
#include <CL/cl_icd.h>
#define SLIPFACE_OPENCL_SLOT(name) (offsetof(cl_icd_dispatch, name) / sizeof(void*))
#else
#define SLIPFACE_OPENCL_SLOT(name) 0
#endif

namespace slipface {

inline constexpr std::size_t list_devices_slot = SLIPFACE_OPENCL_SLOT(clGetDeviceIDs);

/// The loader's function of that name. Throws a DeviceError if there is none.
[[nodiscard]] void* find_entry_point(char const* name);
/// The table of functions of the driver that made an object, if that driver was opened directly; or null.
[[nodiscard]] void* const* direct_table_of(void const* object);

/// When memory runs out, the compiler within a driver throws through the driver's C code, which leaves its
/// locks held. Any further call could then wait for ever, so none is made.
inline std::atomic<bool> is_driver_wrecked = false;
/// Sets that, and throws a DeviceError.
[[noreturn]] void report_wrecked_driver();

/// The OpenCL object that a call is about: its first argument, or the first of a list of them.
template <typename Object, typename... Others>
[[nodiscard]] void const* subject_of(Object* object, Others... /*others*/) {
  return object;
}
inline void const* subject_of(cl_uint /*count*/, cl_event const* events) { return events[0]; }
template <typename... Others>
[[nodiscard]] void const* subject_of(cl_context_properties const* /*properties*/, cl_uint /*count*/,
                                     cl_device_id const* devices, Others... /*others*/) {
  return devices[0];
}

/// A name as a template's argument.
template <std::size_t Length>
struct EntryName {
  constexpr EntryName(char const (&text)[Length]) { std::copy_n(text, Length, letters); }
  char letters[Length]{};
};

/// `Slot` is the function's place in a driver's table.
template <typename Function, EntryName Name, std::size_t Slot>
struct EntryPoint;

template <typename Result, typename... Args, EntryName Name, std::size_t Slot>
struct EntryPoint<Result CL_API_CALL(Args...), Name, Slot> {
  static Result CL_API_CALL call(Args... arguments) {
    if (is_driver_wrecked) {
      // Destructors release objects through functions of this kind, and must not throw.
      if constexpr (std::is_same_v<Result, cl_int>) return CL_OUT_OF_HOST_MEMORY;
      report_wrecked_driver();
    }
    auto const function =
        reinterpret_cast<Result(CL_API_CALL*)(Args...)>(address_for(subject_of(arguments...)));
    try {
      return function(arguments...);
    } catch (std::exception const&) {
      report_wrecked_driver();
    }
  }

 private:
  static void* address_for(void const* subject) {
    if (void* const* const table = direct_table_of(subject)) return table[Slot];
    static void* const loaders = find_entry_point(Name.letters);
    return loaders;
  }
};

}  // namespace slipface

#define SLIPFACE_OPENCL(name) slipface::EntryPoint<decltype(::name), #name, SLIPFACE_OPENCL_SLOT(name)>::call
#define clBuildProgram SLIPFACE_OPENCL(clBuildProgram)
#define clCreateBuffer SLIPFACE_OPENCL(clCreateBuffer)
#define clCreateCommandQueue SLIPFACE_OPENCL(clCreateCommandQueue)
#define clCreateContext SLIPFACE_OPENCL(clCreateContext)
#define clCreateKernel SLIPFACE_OPENCL(clCreateKernel)
#define clCreateProgramWithBinary SLIPFACE_OPENCL(clCreateProgramWithBinary)
#define clCreateProgramWithSource SLIPFACE_OPENCL(clCreateProgramWithSource)
#define clEnqueueCopyBuffer SLIPFACE_OPENCL(clEnqueueCopyBuffer)
#define clEnqueueFillBuffer SLIPFACE_OPENCL(clEnqueueFillBuffer)
#define clEnqueueMapBuffer SLIPFACE_OPENCL(clEnqueueMapBuffer)
#define clEnqueueMarkerWithWaitList SLIPFACE_OPENCL(clEnqueueMarkerWithWaitList)
#define clEnqueueNDRangeKernel SLIPFACE_OPENCL(clEnqueueNDRangeKernel)
#define clEnqueueReadBuffer SLIPFACE_OPENCL(clEnqueueReadBuffer)
#define clEnqueueReadBufferRect SLIPFACE_OPENCL(clEnqueueReadBufferRect)
#define clEnqueueUnmapMemObject SLIPFACE_OPENCL(clEnqueueUnmapMemObject)
#define clEnqueueWriteBuffer SLIPFACE_OPENCL(clEnqueueWriteBuffer)
#define clEnqueueWriteBufferRect SLIPFACE_OPENCL(clEnqueueWriteBufferRect)
#define clFinish SLIPFACE_OPENCL(clFinish)
#define clFlush SLIPFACE_OPENCL(clFlush)
#define clGetDeviceIDs SLIPFACE_OPENCL(clGetDeviceIDs)
#define clGetDeviceInfo SLIPFACE_OPENCL(clGetDeviceInfo)
#define clGetEventInfo SLIPFACE_OPENCL(clGetEventInfo)
#define clGetEventProfilingInfo SLIPFACE_OPENCL(clGetEventProfilingInfo)
#define clGetKernelInfo SLIPFACE_OPENCL(clGetKernelInfo)
#define clGetKernelWorkGroupInfo SLIPFACE_OPENCL(clGetKernelWorkGroupInfo)
#define clGetPlatformInfo SLIPFACE_OPENCL(clGetPlatformInfo)
#define clGetProgramBuildInfo SLIPFACE_OPENCL(clGetProgramBuildInfo)
#define clGetProgramInfo SLIPFACE_OPENCL(clGetProgramInfo)
#define clReleaseCommandQueue SLIPFACE_OPENCL(clReleaseCommandQueue)
#define clReleaseContext SLIPFACE_OPENCL(clReleaseContext)
#define clReleaseDevice SLIPFACE_OPENCL(clReleaseDevice)
#define clReleaseEvent SLIPFACE_OPENCL(clReleaseEvent)
#define clReleaseKernel SLIPFACE_OPENCL(clReleaseKernel)
#define clReleaseMemObject SLIPFACE_OPENCL(clReleaseMemObject)
#define clReleaseProgram SLIPFACE_OPENCL(clReleaseProgram)
#define clRetainCommandQueue SLIPFACE_OPENCL(clRetainCommandQueue)
#define clRetainContext SLIPFACE_OPENCL(clRetainContext)
#define clRetainDevice SLIPFACE_OPENCL(clRetainDevice)
#define clRetainEvent SLIPFACE_OPENCL(clRetainEvent)
#define clRetainKernel SLIPFACE_OPENCL(clRetainKernel)
#define clRetainMemObject SLIPFACE_OPENCL(clRetainMemObject)
#define clRetainProgram SLIPFACE_OPENCL(clRetainProgram)
#define clSetKernelArg SLIPFACE_OPENCL(clSetKernelArg)
#define clWaitForEvents SLIPFACE_OPENCL(clWaitForEvents)
