// Preloaded into the program, this makes the real OpenCL driver misbehave as others do.
//
// ODD_DRIVER lists the quirks. ODD_DRIVER_LOG names a file that gets a line for each call that waits for the
// device, and each that starts a kernel.

#define CL_TARGET_OPENCL_VERSION 120
#pragma GCC visibility push(default)
#include <CL/cl.h>
#pragma GCC visibility pop
#include <dlfcn.h>

#include <cstdlib>
#include <cstring>
#include <fstream>
#include <string>
#include <thread>

#define NEXT(name) reinterpret_cast<decltype(&(name))>(dlsym(RTLD_NEXT, #name))

namespace {

bool has_quirk(char const* name) {
  char const* quirks = std::getenv("ODD_DRIVER");
  return quirks != nullptr && std::strstr(quirks, name) != nullptr;
}

void record(std::string const& line, bool wanted = true) {
  if (char const* file = std::getenv("ODD_DRIVER_LOG"); wanted && file != nullptr)
    std::ofstream(file, std::ios::app) << line << "\n";
}

void replace_all(std::string& text, std::string const& from, std::string const& to) {
  for (std::size_t at = 0; (at = text.find(from, at)) != std::string::npos; at += to.size())
    text.replace(at, from.size(), to);
}

/// PoCL offers several devices if POCL_DEVICES lists them.
bool is_first(cl_device_id device) {
  cl_platform_id platform = nullptr;
  cl_device_id first = nullptr;
  NEXT(clGetDeviceInfo)(device, CL_DEVICE_PLATFORM, sizeof(cl_platform_id), &platform, nullptr);
  NEXT(clGetDeviceIDs)(platform, CL_DEVICE_TYPE_ALL, 1, &first, nullptr);
  return device == first;
}

cl_int reply(void const* value, std::size_t size, void* out, std::size_t* size_out) {
  if (out != nullptr) std::memcpy(out, value, size);
  if (size_out != nullptr) *size_out = size;
  return CL_SUCCESS;
}

}  // namespace

// The header names the parameters at greater length.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

/// gpu: the first device calls itself one. ancient: it has only OpenCL C 1.1. small: it has 16 MB.
cl_int clGetDeviceInfo(cl_device_id device, cl_device_info what, std::size_t room, void* out,
                       std::size_t* size_out) {
  cl_device_type const gpu = CL_DEVICE_TYPE_GPU;
  std::string const language = "OpenCL C 1.1 ";
  if (what == CL_DEVICE_TYPE && has_quirk("gpu") && is_first(device))
    return reply(&gpu, sizeof gpu, out, size_out);
  if (what == CL_DEVICE_OPENCL_C_VERSION && has_quirk("ancient") && is_first(device))
    return reply(language.c_str(), language.size() + 1, out, size_out);
  cl_ulong const bytes = 16'000'000;
  if (what == CL_DEVICE_GLOBAL_MEM_SIZE && has_quirk("small"))
    return reply(&bytes, sizeof bytes, out, size_out);
  return NEXT(clGetDeviceInfo)(device, what, room, out, size_out);
}

/// On the first device. fuses: the compiler ignores FP_CONTRACT. sly: it does so only in the rules.
/// late: the kernel `take` finds every solid a quantum too low.
cl_program clCreateProgramWithSource(cl_context context, cl_uint count, char const** parts,
                                     std::size_t const* lengths, cl_int* status) {
  std::string source;
  for (cl_uint i = 0; i < count; ++i)
    source.append(parts[i], lengths != nullptr && lengths[i] > 0 ? lengths[i] : std::strlen(parts[i]));
  cl_device_id device = nullptr;
  clGetContextInfo(context, CL_CONTEXT_DEVICES, sizeof(cl_device_id), &device, nullptr);
  if (is_first(device) &&
      (has_quirk("fuses") || (has_quirk("sly") && source.find("FOR_PASSES") != std::string::npos)))
    replace_all(source, "FP_CONTRACT OFF", "FP_CONTRACT ON");
  if (has_quirk("late"))
    replace_all(source, "column->underside = span.underside;", "column->underside = span.underside - 1;");
  char const* text = source.c_str();
  return NEXT(clCreateProgramWithSource)(context, 1, &text, nullptr, status);
}

/// aborts, hangs: the compiler does so over every program that has a strip in it.
cl_int clBuildProgram(cl_program program, cl_uint count, cl_device_id const* devices, char const* options,
                      void (*notify)(cl_program, void*), void* data) {
  std::size_t length = 0;
  clGetProgramInfo(program, CL_PROGRAM_SOURCE, 0, nullptr, &length);
  std::string source(length, '\0');
  clGetProgramInfo(program, CL_PROGRAM_SOURCE, length, source.data(), nullptr);
  bool const is_hard = source.find("void strips(") != std::string::npos;
  if (is_hard && has_quirk("aborts")) std::abort();
  if (is_hard && has_quirk("hangs")) std::this_thread::sleep_for(std::chrono::minutes(1));
  return NEXT(clBuildProgram)(program, count, devices, options, notify, data);
}

/// cramped: `tiles` cannot start.
cl_int clEnqueueNDRangeKernel(cl_command_queue queue, cl_kernel kernel, cl_uint axes,
                              std::size_t const* offset, std::size_t const* items, std::size_t const* group,
                              cl_uint count, cl_event const* after, cl_event* event) {
  std::string name(64, '\0');
  clGetKernelInfo(kernel, CL_KERNEL_FUNCTION_NAME, name.size(), name.data(), nullptr);
  name.resize(name.find('\0'));
  if (name == "tiles" && has_quirk("cramped")) return CL_OUT_OF_RESOURCES;
  // One in three dimensions only builds the kernel.
  record("starts " + name, axes < 3);
  return NEXT(clEnqueueNDRangeKernel)(queue, kernel, axes, offset, items, group, count, after, event);
}

cl_int clFinish(cl_command_queue queue) {
  record("waits for all");
  return NEXT(clFinish)(queue);
}

cl_int clWaitForEvents(cl_uint count, cl_event const* events) {
  record("waits for some");
  return NEXT(clWaitForEvents)(count, events);
}

#define PLAIN_TRANSFER(name, Data)                                                                         \
  cl_int name(cl_command_queue queue, cl_mem buffer, cl_bool blocks, std::size_t offset, std::size_t size, \
              Data data, cl_uint count, cl_event const* after, cl_event* event) {                          \
    record("waits for all", blocks != CL_FALSE);                                                           \
    return NEXT(name)(queue, buffer, blocks, offset, size, data, count, after, event);                     \
  }
#define ROW_TRANSFER(name, Data)                                                                             \
  cl_int name(cl_command_queue queue, cl_mem buffer, cl_bool blocks, std::size_t const* corner,              \
              std::size_t const* host_corner, std::size_t const* size, std::size_t row, std::size_t slice,   \
              std::size_t host_row, std::size_t host_slice, Data data, cl_uint count, cl_event const* after, \
              cl_event* event) {                                                                             \
    record("waits for all", blocks != CL_FALSE);                                                             \
    return NEXT(name)(queue, buffer, blocks, corner, host_corner, size, row, slice, host_row, host_slice,    \
                      data, count, after, event);                                                            \
  }
PLAIN_TRANSFER(clEnqueueReadBuffer, void*)
PLAIN_TRANSFER(clEnqueueWriteBuffer, void const*)
ROW_TRANSFER(clEnqueueReadBufferRect, void*)
ROW_TRANSFER(clEnqueueWriteBufferRect, void const*)

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
