// OpenCL is loaded when it is first needed, so that the program starts on a machine without it, and can say
// what to install. Each function that is called has a line here; the linker names any that lacks one.
#pragma once

#define CL_TARGET_OPENCL_VERSION 120
#include <CL/opencl.h>

#include <algorithm>
#include <cstddef>

#ifdef __linux__
#include <CL/cl_icd.h>
#define SLIPFACE_OPENCL_SLOT(name) (offsetof(cl_icd_dispatch, name) / sizeof(void*))
#else
#define SLIPFACE_OPENCL_SLOT(name) 0
#endif

namespace slipface {

/// `slot` is the function's place in a driver's own table. Throws a DeviceError if there is no such function.
[[nodiscard]] void* find_entry_point(char const* name, std::size_t slot);

/// A name as a template's argument.
template <std::size_t Length>
struct EntryName {
  constexpr EntryName(char const (&text)[Length]) { std::copy_n(text, Length, letters); }
  char letters[Length]{};
};

template <typename Function, EntryName Name, std::size_t Slot>
[[nodiscard]] Function& entry_point() {
  static auto* const found = reinterpret_cast<Function*>(find_entry_point(Name.letters, Slot));
  return *found;
}

}  // namespace slipface

#define SLIPFACE_OPENCL(name) slipface::entry_point<decltype(::name), #name, SLIPFACE_OPENCL_SLOT(name)>()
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
#define clGetKernelWorkGroupInfo SLIPFACE_OPENCL(clGetKernelWorkGroupInfo)
#define clGetPlatformIDs SLIPFACE_OPENCL(clGetPlatformIDs)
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
