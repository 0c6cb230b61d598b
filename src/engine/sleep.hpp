#pragma once

#include "device/device.hpp"
#include "engine/domain.hpp"
#include "grid/field.hpp"

namespace slipface {

/// Knows which patches of a board cannot change, so that launches and surveys may pass over them.
/// kernels/schedules/upkeep.cl gives the argument. Rectangles are cells of the domain's grid.
class Sleep {
 public:
  Sleep(Device& device, Domain const& domain);

  [[nodiscard]] Size patches() const { return patches_; }
  /// A launch says here which of the patches that it visited were busy.
  [[nodiscard]] Buffer const& busy() const { return busy_; }
  /// The patches that the next launch must visit.
  [[nodiscard]] Buffer const& find_awake(bool frame_starts);
  /// The patches that may have changed, or whose neighbours may have, since `clear_stale`.
  [[nodiscard]] Buffer const& find_stale();
  void clear_stale();
  /// Not 0 for the patches that may have changed since the last call. Waits for the device.
  [[nodiscard]] Field<std::uint8_t> take_changed();

  /// Sets the patches that wake by themselves: at the start of each frame, or else for every launch.
  void set_alarms(Field<std::uint8_t> const& patches, bool every_launch);
  /// Call after changing anything there.
  void disturb(Rect area);
  void disturb_all();

 private:
  Device* device_;
  Size patches_;
  bool wraps_;
  /// Nothing is known of the sand beyond a side that is shared with another domain, so those never sleep.
  Field<std::uint8_t> on_shared_side_;
  Buffer busy_, awake_, stale_, changed_, alarms_;
  Kernel wake_, mark_busy_;
};

}  // namespace slipface
