#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <type_traits>
#include <vector>

#include "device/kernel_log.hpp"
#include "device/program.hpp"
#include "grid/geometry.hpp"

namespace slipface {

class Trace;

enum class DeviceKind { cpu, gpu, other };

struct DeviceInfo {
  int index = 0;
  std::string name;
  std::string platform;
  std::string driver;
  /// Of OpenCL and of its language, as the driver words them.
  std::string version, language;
  DeviceKind kind = DeviceKind::other;
  /// For a GPU, its maker's number on the PCI bus.
  std::uint32_t vendor = 0;
  bool shares_host_memory = false;
  int compute_units = 1;
  int clock_mhz = 0;
  int int_vector_width = 1;
  std::uint64_t memory_bytes = 0;
  std::uint64_t max_buffer_bytes = 0;
  std::uint64_t local_memory_bytes = 0;
  int max_group_size = 1;
  /// Why it cannot be used, by its own account. Empty if it can.
  std::string flaw;

  [[nodiscard]] bool is_pocl() const { return platform == "Portable Computing Language"; }
  [[nodiscard]] bool is_intel_cpu() const { return kind == DeviceKind::cpu && platform.starts_with("Intel"); }
};

/// The most work in one launch, on a device that may also drive a display. At a billion cell steps a second,
/// which is slow for a GPU, it takes 70 ms; Windows resets a driver that is busy for 2 s.
inline constexpr int most_cell_steps_per_launch = 1 << 26;

/// Every OpenCL device; empty if no driver is installed. The first call loads the
/// drivers, which replace the process's signal handlers, and fixes `cpu_threads` (0 for all) for PoCL.
[[nodiscard]] std::vector<DeviceInfo> list_devices(int cpu_threads = 0);

/// False once a driver has failed so badly that no other device or schedule is worth trying.
[[nodiscard]] bool drivers_are_usable();

/// Why the machine may have GPUs that are not among those devices, each as a cause and a fix. Its files are
/// under `root`.
[[nodiscard]] std::vector<std::string> missing_gpus(std::vector<DeviceInfo> const& devices,
                                                    Path const& root = "/");

/// The devices that `wanted` names, the best first: auto, gpu, cpu, an index, or part of a device's or
/// platform's name. Throws if there is none.
[[nodiscard]] std::vector<DeviceInfo> devices_named(std::vector<DeviceInfo> const& devices,
                                                    std::string const& wanted);

/// Whether `passes_once` has a pass in its cache.
[[nodiscard]] bool has_passed(DeviceInfo const& device, std::string_view key);
/// Whether `test` passes. A pass is kept in the cache under the driver and `key`, and not tried again.
[[nodiscard]] bool passes_once(DeviceInfo const& device, std::string_view key,
                               std::function<bool()> const& test);

/// Memory on a device. Copies share it. A default buffer reaches a kernel as a null pointer.
class Buffer {
 public:
  [[nodiscard]] std::size_t bytes() const { return bytes_; }
  explicit operator bool() const { return bytes_ != 0; }

 private:
  friend class Device;
  friend class Kernel;
  struct Handle;
  std::shared_ptr<Handle> handle_;
  std::size_t bytes_ = 0;
};

/// Where a block of rows lies in a buffer. All in bytes but `first_row` and `rows`.
struct BufferRows {
  std::size_t pitch = 0;
  std::size_t first_byte = 0;
  std::size_t first_row = 0;
  std::size_t row_bytes = 0;
  std::size_t rows = 0;
  /// From one row to the next in the host's memory; 0 if they lie end to end.
  std::size_t host_pitch = 0;
};

/// A run of arguments whose number is not known to the caller: some plain data, and then some buffers.
struct Arguments {
  std::vector<std::string_view> data;
  std::vector<Buffer> buffers;
};

/// An OpenCL int2 or int4.
using Int2 = std::array<std::int32_t, 2>;
using Int4 = std::array<std::int32_t, 4>;
[[nodiscard]] inline Int2 to_int2(Size size) { return {size.width, size.height}; }
[[nodiscard]] inline Int4 to_int4(Rect rect) { return {rect.left, rect.top, rect.right, rect.bottom}; }

class Kernel {
 public:
  /// Sets the arguments in order. Each is a Buffer, an Arguments, or plain data with the kernel's layout.
  template <typename... Args>
  Kernel& with(Args const&... args) {
    unsigned index = 0;
    (set(index, args), ...);
    return *this;
  }
  /// The most work-items that one group of this kernel may have.
  [[nodiscard]] int max_group_size() const;

 private:
  friend class Device;
  struct Handle;
  void set(unsigned& index, Buffer const& buffer);
  void set(unsigned& index, Arguments const& arguments);
  void set_bytes(unsigned index, void const* data, std::size_t bytes);
  template <typename T>
  void set(unsigned& index, T const& value) {
    static_assert(std::is_trivially_copyable_v<T> && !std::is_same_v<T, bool> && !std::is_same_v<T, double>);
    set_bytes(index++, &value, sizeof value);
  }
  std::shared_ptr<Handle> handle_;
};

/// What the host has asked of a device. These are what a GPU is slow at, however little work they carry.
struct Traffic {
  std::int64_t launches = 0;
  /// Launches, fills, copies and transfers.
  std::int64_t commands = 0;
  /// How often the host has blocked until the device was done.
  std::int64_t waits = 0;
  /// Between the host and the device, both ways.
  std::int64_t bytes = 0;
  /// The most that the arguments of one launch have taken. OpenCL promises room for 1,024.
  std::size_t argument_bytes = 0;
};

/// An open device with one in-order queue, of bounded length. Every failure is a DeviceError.
class Device {
 public:
  /// With a trace, every command and wait is added to it. `build_threads` are for `build_ahead`.
  explicit Device(DeviceInfo info, std::shared_ptr<Trace> trace = nullptr, int build_threads = 1);
  ~Device();
  Device(Device const&) = delete;
  Device& operator=(Device const&) = delete;

  [[nodiscard]] DeviceInfo const& info() const { return info_; }

  /// The kernel `name` of an OpenCL C 1.2 program. Programs are kept for reuse, in memory and on disk.
  [[nodiscard]] Kernel kernel(std::string const& source, std::string const& name);
  /// Builds those programs side by side, so that `kernel` and the first launches find them in the caches.
  void build_ahead(Programs const& programs) const;

  /// Since it was opened.
  [[nodiscard]] Traffic traffic() const;
  /// Null unless it is profiled.
  [[nodiscard]] Trace* trace() const;
  [[nodiscard]] KernelLog& log();

  /// Throws OutOfRoom unless buffers of `total` more bytes fit, of which the `largest` has so many. The host
  /// must then still have `spare` bytes. `what` needs them, and `fix` is for the message's second line.
  void require_room(std::uint64_t total, std::uint64_t largest, std::uint64_t spare, std::string_view what,
                    std::string_view fix) const;

  /// A buffer with every 32-bit word set to `word`.
  [[nodiscard]] Buffer allocate(std::size_t bytes, std::int32_t word = 0);
  template <typename T>
  [[nodiscard]] Buffer upload(std::span<T const> values) {
    Buffer buffer = reserve(values.size_bytes());
    write(buffer, values.data(), values.size_bytes());
    return buffer;
  }
  void fill(Buffer const& buffer, std::int32_t word);
  void copy(Buffer const& from, Buffer const& to);
  /// Transfers return when they are done, and so is everything queued before them.
  void write(Buffer const& buffer, void const* data, std::size_t bytes);
  void read(Buffer const& buffer, void* data, std::size_t bytes);
  void write(Buffer const& buffer, void const* data, BufferRows const& rows);
  void read(Buffer const& buffer, void* data, BufferRows const& rows);

  /// Queues a transfer, which is done once any call that waits has returned. `data` must last until then.
  void read_later(Buffer const& buffer, void* data, std::size_t bytes);
  /// Lends a buffer's bytes to `use`, without copying them where the device shares the host's memory.
  void inspect(Buffer const& buffer, std::function<void(void const*)> const& use);
  /// Of all its bytes, chained to `seed`. An empty buffer leaves that as it is.
  [[nodiscard]] std::uint64_t checksum(Buffer const& buffer, std::uint64_t seed);
  /// Queues a transfer of a copy of the data.
  void send(Buffer const& buffer, void const* data, std::size_t bytes, std::size_t offset = 0);
  /// Queues `groups` work-groups of `group` work-items each.
  void launch(Kernel const& kernel, Size groups, Size group);
  /// Queues at least `items` work-items, in groups that suit the device. The kernel ignores the excess.
  /// Their rows are shared among as many launches as their `cost` needs: the most work of one, in cell steps.
  void launch(Kernel const& kernel, Size items, std::int64_t cost = 1);
  /// Waits for what was queued before the last call of this, which leaves the device the rest to do.
  void catch_up();
  void finish();

 private:
  [[nodiscard]] Buffer reserve(std::size_t bytes);
  void enqueue(Kernel const& kernel, int first_row, Size groups, Size group);

  struct State;
  DeviceInfo info_;
  std::unique_ptr<State> state_;
};

/// Queues a copy of the values into a buffer, which grows if it must.
template <typename T>
void send_all(Device& device, Buffer& buffer, std::vector<T> const& values) {
  std::size_t const bytes = values.size() * sizeof(T);
  if (bytes > buffer.bytes()) buffer = device.allocate(bytes + bytes / 2);
  device.send(buffer, values.data(), bytes);
}

}  // namespace slipface
