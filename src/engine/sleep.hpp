#pragma once

#include "device/device.hpp"
#include "engine/domain.hpp"
#include "engine/patch_slots.hpp"

namespace slipface {

/// Knows which patches of a board cannot change, so that launches and surveys may pass over them.
/// kernels/schedules/upkeep.cl gives the argument. Rectangles count from the corner of the board's map.
class Sleep {
 public:
  /// `none` is the board's empty set. A board that is kept in patches gives its `slots`, and starts asleep.
  Sleep(Device& device, Domain const& domain, PatchSet none, PatchSlots* slots);

  /// Whether a work-item of the kernel `wake` takes a row of patches, as suits a processor, or only one.
  [[nodiscard]] static bool wakes_by_rows(DeviceInfo const& device, bool in_patches) {
    return device.kind == DeviceKind::cpu && !in_patches;
  }

  [[nodiscard]] Size patches() const { return none_.flags().size(); }
  /// A launch says here which of the patches that it visited were busy.
  [[nodiscard]] Buffer const& busy() const { return busy_; }
  /// The patches that the next launch must visit.
  [[nodiscard]] Buffer const& find_awake(bool frame_starts);

  /// The patches that may have changed, or whose neighbours may have, since `clear_stale`.
  [[nodiscard]] Buffer const& find_stale();
  void clear_stale();

  /// A time in the board's life. The first is its start.
  struct Mark {
    std::uint32_t polls = 0;
  };
  /// The patches that may have changed since the mark, and those beside them. It waits for the device, and
  /// moves the mark to the present.
  [[nodiscard]] PatchSet changed_since(Mark& mark);
  /// The same since the start, as far as the last call of that has found.
  [[nodiscard]] PatchSet const& ever_changed() const { return ever_changed_; }
  /// For a change that wakes nothing.
  void note_change(Rect area);

  /// Sets the patches that wake by themselves: at the start of each frame, or else for every launch.
  void set_alarms(PatchSet const& alarmed, bool every_launch);
  [[nodiscard]] PatchSet const& alarmed() const { return alarmed_; }

  /// Call after changing anything there.
  void disturb(Rect area);
  /// In patches, it leaves out the ground that has never changed.
  void disturb_all();

 private:
  Device* device_;
  PatchSlots* slots_;
  PatchSet none_, ever_changed_, alarmed_;
  bool wraps_;
  /// Nothing is known of the sand beyond a side that is shared with another domain, so those never sleep.
  Field<std::uint8_t> on_shared_side_;
  /// How often the device has been asked for its changes, and for each patch the last of those that found
  /// one.
  std::uint32_t polls_ = 0;
  Field<std::uint32_t> last_change_;
  Buffer busy_, awake_, stale_, changed_, alarms_;
  Kernel wake_, mark_busy_;
};

}  // namespace slipface
