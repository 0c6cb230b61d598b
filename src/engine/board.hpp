#pragma once

#include <array>
#include <string>

#include "device/device.hpp"
#include "grid/field.hpp"
#include "models/constants.hpp"

namespace slipface {

/// The controls that a scene uses. Kernels are built for exactly these, so the others cost nothing.
struct Features {
  bool bedrock = false;
  bool mobility = false;
  bool repose_map = false;
  bool force = false;
  bool balls = false;
  bool sources = false;
  bool flow = false;
};

/// In the order of WORLD_ARGUMENTS in kernels/common/site.cl.
enum class Plane {
  bedrock,
  mobility,
  repose,
  force,
  ball_force,
  source,
  source_remainder,
  flow,
  column_keys,
  row_keys,
  ledger,
  count
};

// These mirror kernels/common/cells.cl.
inline constexpr Quanta wall_offset = 1 << 30;
inline constexpr int plane_padding = 32;
inline constexpr int patch_side = 32;

/// A rectangle of the map as the contact kernels take it. Mirrors kernels/contact/window.cl.
struct Window {
  std::int32_t left, top, width, height;
  std::int32_t origin, stride, map_width;
};

/// A scene's memory on the device, and the kernels that keep it in order.
///
/// A plane holds one 32-bit value per cell of the domain, with padding all round. The domain is the map,
/// and with open edges a ring of one more cell on each side, which the solver keeps drained.
class Board {
 public:
  Board(Device& device, Size map, Physics const& physics, Features features);

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] Physics const& physics() const { return physics_; }
  [[nodiscard]] Features const& features() const { return features_; }
  [[nodiscard]] Size domain() const { return {scene_.width, scene_.height}; }
  /// The map's place in the domain.
  [[nodiscard]] Rect map() const { return map_; }
  [[nodiscard]] KernelScene const& scene() const { return scene_; }
  void set_repose_step(Quanta step);
  void set_pressed_mobility(float share) { scene_.pressed_mobility = share; }

  /// The model's rule for `lanes` cells at a time, followed by a schedule's file with its own `defines`.
  [[nodiscard]] std::string program(int lanes, std::string const& defines,
                                    std::string_view schedule_file) const;

  [[nodiscard]] std::span<Buffer const> planes() const { return planes_; }
  [[nodiscard]] Buffer const& plane(Plane which) const { return planes_.at(static_cast<std::size_t>(which)); }
  [[nodiscard]] Buffer const& heights() const { return heights_; }
  /// Where a launch writes its heights, before `swap_heights`.
  [[nodiscard]] Buffer const& next_heights() const { return next_heights_; }
  void swap_heights();
  [[nodiscard]] std::size_t plane_cells() const { return static_cast<std::size_t>(scene_.stride) * rows_; }
  [[nodiscard]] Window window(Rect area) const;

  /// Transfers between a field and the part of a plane at `area` of the domain.
  template <typename T>
  void write(Buffer const& plane, Rect area, Field<T> const& field) {
    device_->write(plane, field.begin(), rows_of(area, sizeof(T)));
    fill_padding(plane);
  }
  template <typename T>
  [[nodiscard]] Field<T> read(Buffer const& plane, Rect area) const {
    Field<T> field(area.size());
    device_->read(plane, field.begin(), rows_of(area, sizeof(T)));
    return field;
  }
  /// Brings the padding of a wrapping map up to date.
  void fill_padding(Buffer const& plane);

  // Sleep; kernels/schedules/upkeep.cl explains it.
  [[nodiscard]] Size patches() const { return patches_; }
  [[nodiscard]] Buffer const& busy() const { return busy_; }
  /// The patches that the next launch must visit.
  [[nodiscard]] Buffer const& find_awake(bool frame_starts);
  /// Sets the patches that wake at the start of every frame.
  void set_alarms(Field<std::uint8_t> const& alarms);
  /// Call after changing anything in that part of the map.
  void disturb(Rect area);
  void disturb_all();

 private:
  void allocate_planes();
  [[nodiscard]] Buffer upload_keys(int count, int map_start, int map_extent, int axis) const;
  [[nodiscard]] BufferRows rows_of(Rect area, std::size_t cell_bytes) const;

  Device* device_;
  Physics physics_;
  Features features_;
  Rect map_;
  KernelScene scene_;
  int rows_ = 0;
  Size patches_;
  std::array<Buffer, static_cast<std::size_t>(Plane::count)> planes_;
  Buffer heights_, next_heights_, busy_, awake_, alarms_;
  Kernel wrap_plane_, wake_, mark_busy_;
};

/// An OpenCL int2 or int4.
using Int2 = std::array<std::int32_t, 2>;
using Int4 = std::array<std::int32_t, 4>;
[[nodiscard]] inline Int2 to_int2(Size size) { return {size.width, size.height}; }
[[nodiscard]] inline Int4 to_int4(Rect rect) { return {rect.left, rect.top, rect.right, rect.bottom}; }

}  // namespace slipface
