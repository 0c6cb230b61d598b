#include "engine/sleep.hpp"

#include "engine/kernel_files.hpp"
#include "kernels/common/shared.h"

namespace slipface {
namespace {

/// The bits of an alarm.
constexpr int rings_each_frame = 1;
constexpr int rings_each_launch = 2;

}  // namespace

Sleep::Sleep(Device& device, Domain const& domain)
    : device_(&device),
      patches_{divide_up(domain.grid().size().width, patch_side),
               divide_up(domain.grid().size().height, patch_side)},
      wraps_(domain.edges == Edges::wrap && domain.is_whole()),
      busy_(device.allocate(patches_.cells())),
      awake_(device.allocate(patches_.cells())),
      stale_(device.allocate(patches_.cells())),
      changed_(device.allocate(patches_.cells())),
      wake_(device.kernel(upkeep_program(), "wake")),
      mark_busy_(device.kernel(upkeep_program(), "mark_busy")) {
  bool const all_shared = domain.edges == Edges::wrap && !domain.is_whole();
  on_shared_side_ = generate(patches_, [&](int x, int y) -> std::uint8_t {
    return (x == 0 && (all_shared || domain.part.left > 0)) ||
           (y == 0 && (all_shared || domain.part.top > 0)) ||
           (x == patches_.width - 1 && (all_shared || domain.part.right < domain.whole.width)) ||
           (y == patches_.height - 1 && (all_shared || domain.part.bottom < domain.whole.height));
  });
  set_alarms(Field<std::uint8_t>(patches_, 0), false);
  disturb_all();
}

Buffer const& Sleep::find_awake(bool frame_starts) {
  std::int32_t const ringing = rings_each_launch | (frame_starts ? rings_each_frame : 0);
  // A processor does best with whole rows, and a GPU with a work-item for each patch.
  bool const by_rows = device_->info().kind == DeviceKind::cpu;
  wake_.with(busy_, alarms_, ringing, awake_, stale_, changed_, to_int2(patches_), wraps_ ? 1 : 0,
             by_rows ? patches_.width : 1);
  if (by_rows) {
    device_->launch(wake_, {1, patches_.height}, {1, 1});
  } else {
    device_->launch(wake_, patches_);
  }
  return awake_;
}

Buffer const& Sleep::find_stale() {
  static_cast<void>(find_awake(false));
  return stale_;
}

void Sleep::clear_stale() { device_->fill(stale_, 0); }

Field<std::uint8_t> Sleep::take_changed() {
  static_cast<void>(find_awake(false));
  Field<std::uint8_t> changed(patches_);
  device_->read(changed_, changed.begin(), changed.cells());
  device_->fill(changed_, 0);
  return changed;
}

void Sleep::set_alarms(Field<std::uint8_t> const& patches, bool every_launch) {
  int const bit = every_launch ? rings_each_launch : rings_each_frame;
  alarms_ = device_->upload(mapped(patches, on_shared_side_, [bit](int set, int shared) {
                              return static_cast<std::uint8_t>(shared != 0 ? rings_each_launch : set * bit);
                            }).values());
}

void Sleep::disturb(Rect area) {
  Rect const patches{area.left / patch_side, area.top / patch_side, divide_up(area.right, patch_side),
                     divide_up(area.bottom, patch_side)};
  device_->launch(mark_busy_.with(busy_, patches_.width, to_int4(patches)), patches.size());
}

void Sleep::disturb_all() { device_->fill(busy_, 0x01010101); }

}  // namespace slipface
