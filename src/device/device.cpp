#include <map>

#include "base/error.hpp"
#include "base/memory.hpp"
#include "device/opencl.hpp"

namespace slipface {

struct Buffer::Handle {
  cl::Buffer buffer;
};

struct Kernel::Handle {
  cl::Kernel kernel;
  int max_group_size = 1;
};

struct Device::State {
  cl::Device device;
  cl::Context context;
  cl::CommandQueue queue;
  std::map<std::string, cl::Program> programs;
  int queued = 0;
};

void Kernel::set(unsigned& index, Buffer const& buffer) {
  cl_mem memory = buffer ? buffer.handle_->buffer.get() : nullptr;
  set_bytes(index++, &memory, sizeof(cl_mem));
}

void Kernel::set(unsigned& index, Arguments const& arguments) {
  for (std::string_view const bytes : arguments.data) set_bytes(index++, bytes.data(), bytes.size());
  for (Buffer const& buffer : arguments.buffers) set(index, buffer);
}

void Kernel::set_bytes(unsigned index, void const* data, std::size_t bytes) {
  check_status(handle_->kernel.setArg(index, bytes, data), "set a kernel's argument");
}

int Kernel::max_group_size() const { return handle_->max_group_size; }

Device::Device(DeviceInfo info) : info_(std::move(info)), state_(std::make_unique<State>()) {
  cl_int status = CL_SUCCESS;
  state_->device = native_device(info_);
  state_->context = cl::Context(state_->device, nullptr, nullptr, nullptr, &status);
  check_status(status, "open");
  state_->queue = cl::CommandQueue(state_->context, state_->device, 0, &status);
  check_status(status, "open a queue");
}

Device::~Device() { state_->queue.finish(); }

Kernel Device::kernel(std::string const& source, std::string const& name) {
  auto program = state_->programs.find(source);
  if (program == state_->programs.end()) {
    program = state_->programs.emplace(source, build_program(state_->context, info_, source)).first;
  }
  cl_int status = CL_SUCCESS;
  cl::Kernel const native(program->second, name.c_str(), &status);
  check_status(status, "load the kernel " + name);
  auto const limit = std::min(native.getWorkGroupInfo<CL_KERNEL_WORK_GROUP_SIZE>(state_->device),
                              state_->device.getInfo<CL_DEVICE_MAX_WORK_ITEM_SIZES>().at(0));
  Kernel kernel;
  kernel.handle_ = std::make_shared<Kernel::Handle>(Kernel::Handle{native, static_cast<int>(limit)});
  return kernel;
}

Buffer Device::reserve(std::size_t bytes) {
  if (bytes > info_.max_buffer_bytes) {
    throw DeviceError(
        "the job needs a buffer of {}, and {} allows {}.\nUse a smaller map or another --device.",
        describe_bytes(bytes), info_.name, describe_bytes(info_.max_buffer_bytes));
  }
  // A CPU driver that allocates on first use aborts when it cannot; asked to allocate now, it reports.
  cl_mem_flags const where = info_.kind == DeviceKind::cpu ? CL_MEM_ALLOC_HOST_PTR : 0;
  cl_int status = CL_SUCCESS;
  Buffer buffer;
  buffer.bytes_ = (std::max<std::size_t>(bytes, 1) + 3) / 4 * 4;
  buffer.handle_ = std::make_shared<Buffer::Handle>(Buffer::Handle{
      cl::Buffer(state_->context, CL_MEM_READ_WRITE | where, buffer.bytes_, nullptr, &status)});
  check_status(status, "allocate " + describe_bytes(bytes));
  return buffer;
}

Buffer Device::allocate(std::size_t bytes, std::int32_t word) {
  Buffer buffer = reserve(bytes);
  fill(buffer, word);
  return buffer;
}

void Device::fill(Buffer const& buffer, std::int32_t word) {
  check_status(state_->queue.enqueueFillBuffer(buffer.handle_->buffer, word, 0, buffer.bytes()),
               "fill a buffer");
}

void Device::copy(Buffer const& from, Buffer const& to) {
  check_status(state_->queue.enqueueCopyBuffer(from.handle_->buffer, to.handle_->buffer, 0, 0, from.bytes()),
               "copy a buffer");
}

void Device::write(Buffer const& buffer, void const* data, std::size_t bytes) {
  if (bytes == 0) return;
  check_status(state_->queue.enqueueWriteBuffer(buffer.handle_->buffer, CL_TRUE, 0, bytes, data),
               "take data");
}

void Device::read(Buffer const& buffer, void* data, std::size_t bytes) {
  check_status(state_->queue.enqueueReadBuffer(buffer.handle_->buffer, CL_TRUE, 0, bytes, data),
               "return data");
}

void Device::write(Buffer const& buffer, void const* data, BufferRows const& rows) {
  check_status(state_->queue.enqueueWriteBufferRect(
                   buffer.handle_->buffer, CL_TRUE, {rows.first_byte, rows.first_row, 0}, {0, 0, 0},
                   {rows.row_bytes, rows.rows, 1}, rows.pitch, 0, rows.row_bytes, 0, data),
               "take data");
}

void Device::read(Buffer const& buffer, void* data, BufferRows const& rows) {
  check_status(state_->queue.enqueueReadBufferRect(
                   buffer.handle_->buffer, CL_TRUE, {rows.first_byte, rows.first_row, 0}, {0, 0, 0},
                   {rows.row_bytes, rows.rows, 1}, rows.pitch, 0, rows.row_bytes, 0, data),
               "return data");
}

void Device::launch(Kernel const& kernel, Size groups, Size group) {
  // An unbounded queue eats memory, and on a GPU it starves the display.
  constexpr int most_queued = 64;
  if (groups.width <= 0 || groups.height <= 0) return;
  cl::NDRange const items(static_cast<std::size_t>(groups.width) * group.width,
                          static_cast<std::size_t>(groups.height) * group.height);
  check_status(state_->queue.enqueueNDRangeKernel(kernel.handle_->kernel, cl::NullRange, items,
                                                  cl::NDRange(group.width, group.height)),
               "start a kernel");
  if (++state_->queued >= most_queued) finish();
}

void Device::launch(Kernel const& kernel, Size items) {
  // One fixed shape, because PoCL compiles a kernel anew for each.
  int const width = std::min(64, kernel.max_group_size());
  launch(kernel, {divide_up(items.width, width), items.height}, {width, 1});
}

void Device::finish() {
  state_->queued = 0;
  check_status(state_->queue.finish(), "run a kernel");
}

}  // namespace slipface
