#include "engine/sleep.hpp"

#include "engine/kernel_files.hpp"
#include "kernels/common/shared.h"

namespace slipface {
namespace {

/// The bits of an alarm.
constexpr int rings_each_frame = 1;
constexpr int rings_each_launch = 2;

}  // namespace

Sleep::Sleep(Device& device, Domain const& domain, PatchSet none, PatchSlots* slots)
    : device_(&device),
      slots_(slots),
      none_(std::move(none)),
      ever_changed_(none_),
      wraps_(domain.edges == Edges::wrap && domain.is_whole()),
      last_change_(patches(), 0),
      busy_(device.allocate(patches().cells())),
      awake_(device.allocate(patches().cells())),
      stale_(device.allocate(patches().cells())),
      changed_(device.allocate(patches().cells())),
      wake_(device.kernel(upkeep_program(), "wake")),
      mark_busy_(device.kernel(upkeep_program(), "mark_busy")) {
  bool const all_shared = domain.edges == Edges::wrap && !domain.is_whole();
  on_shared_side_ = generate(patches(), [&](int x, int y) -> std::uint8_t {
    return (x == 0 && (all_shared || domain.part.left > 0)) ||
           (y == 0 && (all_shared || domain.part.top > 0)) ||
           (x == patches().width - 1 && (all_shared || domain.part.right < domain.whole.width)) ||
           (y == patches().height - 1 && (all_shared || domain.part.bottom < domain.whole.height));
  });
  set_alarms(none_, false);
  disturb_all();
}

Buffer const& Sleep::find_awake(bool frame_starts) {
  std::int32_t const ringing = rings_each_launch | (frame_starts ? rings_each_frame : 0);
  PatchSlots::Blocks const listed =
      slots_ != nullptr ? slots_->blocks({patch_side, patch_side}) : PatchSlots::Blocks{};
  bool const by_rows = wakes_by_rows(device_->info(), slots_ != nullptr);
  wake_.with(busy_, alarms_, ringing, awake_, stale_, changed_, to_int2(patches()), wraps_ ? 1 : 0,
             by_rows ? patches().width : 1, listed.places, listed.count);
  if (slots_ != nullptr) {
    device_->launch(wake_, {listed.count, 1});
  } else if (by_rows) {
    device_->launch(wake_, {1, patches().height}, {1, 1});
  } else {
    device_->launch(wake_, patches());
  }
  return awake_;
}

Buffer const& Sleep::find_stale() {
  static_cast<void>(find_awake(false));
  return stale_;
}

void Sleep::clear_stale() { device_->fill(stale_, 0); }

PatchSet Sleep::changed_since(Mark& mark) {
  static_cast<void>(find_awake(false));
  PatchSet found = none_;
  Field<std::uint8_t>& flags = found.flags();
  device_->read(changed_, flags.begin(), flags.cells());
  device_->fill(changed_, 0);
  ever_changed_.add(found);
  std::uint32_t const now = ++polls_;
  std::transform(flags.begin(), flags.end(), last_change_.begin(), last_change_.begin(),
                 [now](std::uint8_t changed, std::uint32_t last) { return changed != 0 ? now : last; });
  std::ranges::transform(last_change_, flags.begin(),
                         [since = mark.polls](std::uint32_t last) { return last > since; });
  mark.polls = now;
  return found;
}

void Sleep::note_change(Rect area) {
  ever_changed_.add(area);
  Rect const under = none_.patches_under(area);
  for (int y = under.top; y < under.bottom; ++y)
    std::fill_n(&last_change_(under.left, y), under.size().width, polls_ + 1);
}

void Sleep::set_alarms(PatchSet const& alarmed, bool every_launch) {
  alarmed_ = alarmed;
  int const bit = every_launch ? rings_each_launch : rings_each_frame;
  alarms_ = device_->upload(mapped(alarmed.flags(), on_shared_side_, [bit](int set, int shared) {
                              return static_cast<std::uint8_t>(shared != 0 ? rings_each_launch : set * bit);
                            }).values());
}

void Sleep::disturb(Rect area) {
  Rect const under = none_.patches_under(area);
  device_->launch(mark_busy_.with(busy_, patches().width, to_int4(under)), under.size());
}

void Sleep::disturb_all() {
  if (slots_ == nullptr) return device_->fill(busy_, 0x01010101);
  for (Rect const area : ever_changed_.areas()) disturb(area);
}

}  // namespace slipface
