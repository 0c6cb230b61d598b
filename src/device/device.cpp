#include <map>
#include <mutex>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"
#include "device/backlog.hpp"
#include "platform/machine.hpp"

namespace slipface {

namespace {

/// One for each device, for as long as the process lives. PoCL takes half a second to load its library into a
/// new one, and a tenth to free it.
cl::Context context_of(DeviceInfo const& info) {
  static std::mutex guard;
  static auto* const contexts = new std::map<int, cl::Context>;
  std::scoped_lock const lock(guard);
  cl::Context& context = (*contexts)[info.index];
  cl_int status = CL_SUCCESS;
  if (context() == nullptr) context = cl::Context(native_device(info), nullptr, nullptr, nullptr, &status);
  check_status(status, "open");
  return context;
}

}  // namespace

struct Buffer::Handle {
  cl::Buffer buffer;
  std::size_t bytes;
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
  std::optional<Backlog> backlog;
  /// Every buffer that may still exist.
  std::vector<std::weak_ptr<Buffer::Handle>> buffers;

  void queued(cl_int status, std::string_view action) {
    check_status(status, action);
    backlog->count_command();
  }
  void waited(cl_int status, std::string_view action) {
    check_status(status, action);
    backlog->clear();
  }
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
  state_->context = context_of(info_);
  state_->queue = cl::CommandQueue(state_->context, state_->device, 0, &status);
  check_status(status, "open a queue");
  state_->backlog.emplace(state_->queue);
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

void Device::require_room(std::uint64_t total, std::uint64_t largest, std::uint64_t spare,
                          std::string_view what, std::string_view fix) const {
  std::uint64_t left = info_.memory_bytes;
  for (auto const& weak : state_->buffers) {
    if (auto const handle = weak.lock()) left -= std::min<std::uint64_t>(left, handle->bytes);
  }
  if (total > left || largest > info_.max_buffer_bytes) {
    throw OutOfRoom(
        "{} needs {} on the device, in buffers of {}; {} has {} left, in buffers of up to {}.\n{}.", what,
        describe_bytes(total), describe_bytes(largest), info_.name, describe_bytes(left),
        describe_bytes(info_.max_buffer_bytes), fix);
  }
  std::uint64_t const on_host = spare + (info_.shares_host_memory ? total : 0);
  if (std::uint64_t const free = platform::memory_left_bytes(); on_host > free)
    throw OutOfRoom("{} needs {} of memory, and {} is left.\n{}.", what, describe_bytes(on_host),
                    describe_bytes(free), fix);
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
  buffer.handle_ = std::make_shared<Buffer::Handle>(
      Buffer::Handle{cl::Buffer(state_->context, CL_MEM_READ_WRITE | where, buffer.bytes_, nullptr, &status),
                     buffer.bytes_});
  check_status(status, "allocate " + describe_bytes(bytes));
  std::erase_if(state_->buffers, [](auto const& weak) { return weak.expired(); });
  state_->buffers.push_back(buffer.handle_);
  return buffer;
}

Buffer Device::allocate(std::size_t bytes, std::int32_t word) {
  Buffer buffer = reserve(bytes);
  fill(buffer, word);
  return buffer;
}

void Device::fill(Buffer const& buffer, std::int32_t word) {
  state_->queued(state_->queue.enqueueFillBuffer(buffer.handle_->buffer, word, 0, buffer.bytes()),
                 "fill a buffer");
}

void Device::copy(Buffer const& from, Buffer const& to) {
  state_->queued(
      state_->queue.enqueueCopyBuffer(from.handle_->buffer, to.handle_->buffer, 0, 0, from.bytes()),
      "copy a buffer");
}

void Device::write(Buffer const& buffer, void const* data, std::size_t bytes) {
  if (bytes == 0) return;
  state_->waited(state_->queue.enqueueWriteBuffer(buffer.handle_->buffer, CL_TRUE, 0, bytes, data),
                 "take data");
}

void Device::read(Buffer const& buffer, void* data, std::size_t bytes) {
  state_->waited(state_->queue.enqueueReadBuffer(buffer.handle_->buffer, CL_TRUE, 0, bytes, data),
                 "return data");
}

void Device::write(Buffer const& buffer, void const* data, BufferRows const& rows) {
  state_->waited(state_->queue.enqueueWriteBufferRect(buffer.handle_->buffer, CL_TRUE,
                                                      {rows.first_byte, rows.first_row, 0}, {0, 0, 0},
                                                      {rows.row_bytes, rows.rows, 1}, rows.pitch, 0,
                                                      std::max(rows.row_bytes, rows.host_pitch), 0, data),
                 "take data");
}

void Device::read(Buffer const& buffer, void* data, BufferRows const& rows) {
  state_->waited(state_->queue.enqueueReadBufferRect(buffer.handle_->buffer, CL_TRUE,
                                                     {rows.first_byte, rows.first_row, 0}, {0, 0, 0},
                                                     {rows.row_bytes, rows.rows, 1}, rows.pitch, 0,
                                                     std::max(rows.row_bytes, rows.host_pitch), 0, data),
                 "return data");
}

void Device::read_later(Buffer const& buffer, void* data, std::size_t bytes) {
  if (bytes == 0) return;
  state_->queued(state_->queue.enqueueReadBuffer(buffer.handle_->buffer, CL_FALSE, 0, bytes, data),
                 "return data");
}

void Device::inspect(Buffer const& buffer, std::function<void(void const*)> const& use) {
  cl_int status = CL_SUCCESS;
  cl::Buffer const& native = buffer.handle_->buffer;
  auto const unmap = [&](void* data) { state_->queue.enqueueUnmapMemObject(native, data); };
  std::unique_ptr<void, decltype(unmap)> const data(
      state_->queue.enqueueMapBuffer(native, CL_TRUE, CL_MAP_READ, 0, buffer.bytes(), nullptr, nullptr,
                                     &status),
      unmap);
  state_->waited(status, "return data");
  use(data.get());
}

void Device::send(Buffer const& buffer, void const* data, std::size_t bytes, std::size_t offset) {
  if (bytes == 0) return;
  auto const* first = static_cast<char const*>(data);
  void const* copy = state_->backlog->hold({first, first + bytes});
  state_->queued(state_->queue.enqueueWriteBuffer(buffer.handle_->buffer, CL_FALSE, offset, bytes, copy),
                 "take data");
}

void Device::launch(Kernel const& kernel, Size groups, Size group) { enqueue(kernel, 0, groups, group); }

void Device::launch(Kernel const& kernel, Size items, std::int64_t cost) {
  // One fixed shape, because PoCL compiles a kernel anew for each.
  int const width = std::min(64, kernel.max_group_size());
  auto const band = static_cast<int>(
      std::max<std::int64_t>(1, most_cell_steps_per_launch / std::max<std::int64_t>(1, items.width * cost)));
  for (int row = 0; row < items.height; row += band)
    enqueue(kernel, row, {divide_up(items.width, width), std::min(band, items.height - row)}, {width, 1});
}

void Device::enqueue(Kernel const& kernel, int first_row, Size groups, Size group) {
  if (groups.width <= 0 || groups.height <= 0) return;
  cl::NDRange const items(static_cast<std::size_t>(groups.width) * group.width,
                          static_cast<std::size_t>(groups.height) * group.height);
  state_->queued(state_->queue.enqueueNDRangeKernel(kernel.handle_->kernel, cl::NDRange(0, first_row), items,
                                                    cl::NDRange(group.width, group.height)),
                 "start a kernel");
}

void Device::catch_up() { state_->backlog->catch_up(); }

void Device::finish() { state_->waited(state_->queue.finish(), "run a kernel"); }

}  // namespace slipface
