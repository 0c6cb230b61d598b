#include <map>
#include <optional>

#include "base/error.hpp"
#include "base/hash.hpp"
#include "base/text.hpp"
#include "device/backlog.hpp"
#include "device/build_ahead.hpp"
#include "device/timeline.hpp"
#include "platform/machine.hpp"

namespace slipface {

namespace {

/// A kind of command, as a trace and an error message name it.
struct CommandKind {
  std::string_view category, name, action;
};
constexpr CommandKind launching{"launch", "", "start a kernel"};
constexpr CommandKind filling{"fill", "fill", "fill a buffer"};
constexpr CommandKind copying{"copy", "copy", "copy a buffer"};
constexpr CommandKind writing{"transfer", "write", "take data"};
constexpr CommandKind reading{"transfer", "read", "return data"};

}  // namespace

struct Buffer::Handle {
  cl::Buffer buffer;
  std::size_t bytes;
};

struct Kernel::Handle {
  cl::Kernel kernel;
  int max_group_size = 1;
  std::string name;
  std::size_t argument_bytes = 0;
};

struct Device::State {
  cl::Device device;
  cl::Context context;
  cl::CommandQueue queue;
  std::map<std::string, cl::Program> programs;
  std::optional<Backlog> backlog;
  /// Every buffer that may still exist.
  std::vector<std::weak_ptr<Buffer::Handle>> buffers;

  std::shared_ptr<Trace> trace;
  std::optional<Timeline> timeline;
  int build_threads = 1;
  Traffic traffic;
  KernelLog log;

  /// `call` hands a command to the driver, with the event that it is given, and returns the status. `amount`
  /// is in bytes, or for a launch in work-items.
  template <typename Function>
  void submit(CommandKind const& kind, std::size_t amount, Function call) {
    bool const is_launch = kind.category == launching.category;
    ++traffic.commands;
    traffic.launches += is_launch ? 1 : 0;
    traffic.bytes += kind.category == reading.category ? static_cast<std::int64_t>(amount) : 0;
    cl::Event* event = nullptr;
    if (timeline) {
      event = timeline->expect(
          {"device", kind.category, std::string(kind.name), {{is_launch ? "work-items" : "bytes", amount}}});
    }
    check_status(call(event), kind.action);
  }
  template <typename Function>
  void queue_up(CommandKind const& kind, std::size_t amount, Function call) {
    submit(kind, amount, call);
    backlog->count_command();
  }
  /// `block` returns only once the device has done something.
  template <typename Function>
  void wait(std::string_view what, Function block) {
    ++traffic.waits;
    {
      TraceSpan const span(trace.get(), {"host", "wait", std::string(what)});
      block();
    }
    if (timeline) timeline->collect();
  }
  /// For a transfer that blocks, and so empties the queue.
  template <typename Function>
  void transfer(CommandKind const& kind, std::size_t bytes, Function call) {
    wait(kind.name == reading.name ? "wait for a read" : "wait for a write",
         [&] { submit(kind, bytes, call); });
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
  handle_->argument_bytes = (index == 0 ? 0 : handle_->argument_bytes) + bytes;
  check_status(handle_->kernel.setArg(index, bytes, data), "set a kernel's argument");
}

int Kernel::max_group_size() const { return handle_->max_group_size; }

Device::Device(DeviceInfo info, std::shared_ptr<Trace> trace, int build_threads)
    : info_(std::move(info)), state_(std::make_unique<State>()) {
  State& state = *state_;
  cl_int status = CL_SUCCESS;
  state.device = native_device(info_);
  state.context = context_of(info_);
  state.queue = cl::CommandQueue(state.context, state.device, trace ? CL_QUEUE_PROFILING_ENABLE : 0, &status);
  check_status(status, "open a queue");
  state.backlog.emplace(state.queue, [&state](cl::Event const& event) {
    state.wait("wait for the backlog", [&] { check_status(event.wait(), "run a kernel"); });
  });
  state.trace = std::move(trace);
  if (state.trace) state.timeline.emplace(*state.trace);
  state.build_threads = build_threads;
}

Device::~Device() { state_->queue.finish(); }

void Device::build_ahead(Programs const& programs) const {
  slipface::build_ahead(info_, programs, state_->build_threads, trace());
}

Traffic Device::traffic() const { return state_->traffic; }

Trace* Device::trace() const { return state_->trace.get(); }

KernelLog& Device::log() { return state_->log; }

Kernel Device::kernel(std::string const& source, std::string const& name) {
  auto program = state_->programs.find(source);
  if (program == state_->programs.end()) {
    TraceSpan const span(trace(), {"host", "build", "program of " + name});
    program = state_->programs.emplace(source, build_program(info_, source)).first;
  }
  cl_int status = CL_SUCCESS;
  cl::Kernel const native(program->second, name.c_str(), &status);
  check_status(status, "load the kernel " + name);
  auto const limit = std::min(native.getWorkGroupInfo<CL_KERNEL_WORK_GROUP_SIZE>(state_->device),
                              state_->device.getInfo<CL_DEVICE_MAX_WORK_ITEM_SIZES>().at(0));
  Kernel kernel;
  kernel.handle_ = std::make_shared<Kernel::Handle>(Kernel::Handle{native, static_cast<int>(limit), name});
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
  state_->queue_up(filling, buffer.bytes(), [&](cl::Event* event) {
    return state_->queue.enqueueFillBuffer(buffer.handle_->buffer, word, 0, buffer.bytes(), nullptr, event);
  });
}

void Device::copy(Buffer const& from, Buffer const& to) {
  state_->queue_up(copying, from.bytes(), [&](cl::Event* event) {
    return state_->queue.enqueueCopyBuffer(from.handle_->buffer, to.handle_->buffer, 0, 0, from.bytes(),
                                           nullptr, event);
  });
}

void Device::write(Buffer const& buffer, void const* data, std::size_t bytes) {
  if (bytes == 0) return;
  state_->transfer(writing, bytes, [&](cl::Event* event) {
    return state_->queue.enqueueWriteBuffer(buffer.handle_->buffer, CL_TRUE, 0, bytes, data, nullptr, event);
  });
}

void Device::read(Buffer const& buffer, void* data, std::size_t bytes) {
  state_->transfer(reading, bytes, [&](cl::Event* event) {
    return state_->queue.enqueueReadBuffer(buffer.handle_->buffer, CL_TRUE, 0, bytes, data, nullptr, event);
  });
}

void Device::write(Buffer const& buffer, void const* data, BufferRows const& rows) {
  state_->transfer(writing, rows.row_bytes * rows.rows, [&](cl::Event* event) {
    return state_->queue.enqueueWriteBufferRect(
        buffer.handle_->buffer, CL_TRUE, {rows.first_byte, rows.first_row, 0}, {0, 0, 0},
        {rows.row_bytes, rows.rows, 1}, rows.pitch, 0, std::max(rows.row_bytes, rows.host_pitch), 0, data,
        nullptr, event);
  });
}

void Device::read(Buffer const& buffer, void* data, BufferRows const& rows) {
  state_->transfer(reading, rows.row_bytes * rows.rows, [&](cl::Event* event) {
    return state_->queue.enqueueReadBufferRect(
        buffer.handle_->buffer, CL_TRUE, {rows.first_byte, rows.first_row, 0}, {0, 0, 0},
        {rows.row_bytes, rows.rows, 1}, rows.pitch, 0, std::max(rows.row_bytes, rows.host_pitch), 0, data,
        nullptr, event);
  });
}

void Device::read_later(Buffer const& buffer, void* data, std::size_t bytes) {
  if (bytes == 0) return;
  state_->queue_up(reading, bytes, [&](cl::Event* event) {
    return state_->queue.enqueueReadBuffer(buffer.handle_->buffer, CL_FALSE, 0, bytes, data, nullptr, event);
  });
}

void Device::inspect(Buffer const& buffer, std::function<void(void const*)> const& use) {
  cl::Buffer const& native = buffer.handle_->buffer;
  auto const unmap = [&](void* data) { state_->queue.enqueueUnmapMemObject(native, data); };
  std::unique_ptr<void, decltype(unmap)> data(nullptr, unmap);
  state_->transfer(reading, buffer.bytes(), [&](cl::Event* event) {
    cl_int status = CL_SUCCESS;
    data.reset(state_->queue.enqueueMapBuffer(native, CL_TRUE, CL_MAP_READ, 0, buffer.bytes(), nullptr, event,
                                              &status));
    return status;
  });
  use(data.get());
}

std::uint64_t Device::checksum(Buffer const& buffer, std::uint64_t seed) {
  if (buffer)
    inspect(buffer, [&](void const* data) {
      seed = digest({static_cast<char const*>(data), buffer.bytes()}, seed);
    });
  return seed;
}

void Device::send(Buffer const& buffer, void const* data, std::size_t bytes, std::size_t offset) {
  if (bytes == 0) return;
  auto const* first = static_cast<char const*>(data);
  void const* copy = state_->backlog->hold({first, first + bytes});
  state_->queue_up(writing, bytes, [&](cl::Event* event) {
    return state_->queue.enqueueWriteBuffer(buffer.handle_->buffer, CL_FALSE, offset, bytes, copy, nullptr,
                                            event);
  });
}

void Device::launch(Kernel const& kernel, Size groups, Size group) {
  enqueue(kernel, 0, groups, group);
  log().add(kernel.handle_->name);
}

void Device::launch(Kernel const& kernel, Size items, std::int64_t cost) {
  // One fixed shape, because PoCL compiles a kernel anew for each.
  int const width = std::min(usual_group_width, kernel.max_group_size());
  auto const band = static_cast<int>(
      std::max<std::int64_t>(1, most_cell_steps_per_launch / std::max<std::int64_t>(1, items.width * cost)));
  for (int row = 0; row < items.height; row += band)
    enqueue(kernel, row, {divide_up(items.width, width), std::min(band, items.height - row)}, {width, 1});
  log().add(kernel.handle_->name);
}

void Device::enqueue(Kernel const& kernel, int first_row, Size groups, Size group) {
  if (groups.width <= 0 || groups.height <= 0) return;
  cl::NDRange const items(static_cast<std::size_t>(groups.width) * group.width,
                          static_cast<std::size_t>(groups.height) * group.height);
  state_->traffic.argument_bytes = std::max(state_->traffic.argument_bytes, kernel.handle_->argument_bytes);
  CommandKind const kind{launching.category, kernel.handle_->name, launching.action};
  state_->queue_up(kind, groups.cells() * group.cells(), [&](cl::Event* event) {
    return state_->queue.enqueueNDRangeKernel(kernel.handle_->kernel, cl::NDRange(0, first_row), items,
                                              cl::NDRange(group.width, group.height), nullptr, event);
  });
}

void Device::catch_up() { state_->backlog->catch_up(); }

void Device::finish() {
  state_->wait("wait for all", [&] { check_status(state_->queue.finish(), "run a kernel"); });
  state_->backlog->clear();
}

}  // namespace slipface
