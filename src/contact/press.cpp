#include "contact/press.hpp"

#include <cmath>

#include "engine/kernel_files.hpp"
#include "grid/regions.hpp"

namespace slipface {
namespace {

/// Cells around an object, in which its sand can land.
constexpr int window_margin = 3;
/// In steps of repose. Sand does not squeeze into a narrower gap under an object while there is room
/// elsewhere.
constexpr int usual_headroom = 2;

struct ContactStatus {
  std::uint32_t still_above = 0;
  std::uint32_t no_room = 0;
};

std::int32_t in_65536ths(double share) { return static_cast<std::int32_t>(std::lround(share * 65536)); }

/// The lowest underside over each cell of `area`.
Field<Quanta> flattened(Pose const& pose, Rect area) {
  Field<Quanta> lowest(area.size(), no_ground);
  for (Footprint const& footprint : pose) {
    Rect const shared = footprint.area.clipped(area);
    for (int y = shared.top; y < shared.bottom; ++y) {
      for (int x = shared.left; x < shared.right; ++x) {
        Quanta& cell = lowest(x - area.left, y - area.top);
        cell = std::min(cell, footprint.at(x, y));
      }
    }
  }
  return lowest;
}

}  // namespace

Contact::Contact(Board& board, Buffer touched, Quanta repose_step)
    : board_(&board),
      repose_step_(repose_step),
      touched_(std::move(touched)),
      status_(board.device().allocate(sizeof(ContactStatus))) {
  std::string const program = scalar_program({"contact/window.cl", "contact/collider.cl"});
  take_excess_ = board.device().kernel(program, "take_excess");
  scan_columns_ = board.device().kernel(program, "scan_columns");
  place_excess_ = board.device().kernel(program, "place_excess");
  seal_ = board.device().kernel(program, "seal");
}

void Contact::set_compress(double share) { compress_ = in_65536ths(share); }

void Contact::set_compress(Field<float> const& shares) {
  compress_map_ = board_->device().upload(mapped(shares, in_65536ths).values());
}

std::vector<Rect> Contact::windows_for(Pose const& from, Pose const& to) const {
  std::vector<Rect> areas;
  for (Pose const* pose : {&from, &to}) {
    for (Footprint const& footprint : *pose) {
      areas.push_back(footprint.area.grown(window_margin).clipped(Rect::of(board_->map().size())));
    }
  }
  return merge_overlapping(areas);
}

void Contact::press(Pose const& from, Pose const& to) {
  for (Rect const area : windows_for(from, to)) press_window(area, from, to, usual_headroom);
}

bool Contact::clear(Pose const& pose) {
  std::vector<Rect> windows = windows_for(pose, pose);
  std::vector const whole_map{Rect::of(board_->map().size())};
  int headroom = usual_headroom;
  // Each pass fills at least one more cell for good, so this ends.
  while (true) {
    ContactStatus status;
    board_->device().fill(status_, 0);
    for (Rect const area : windows) press_window(area, pose, pose, headroom);
    board_->device().read(status_, &status, sizeof status);
    if (status.still_above == 0) return true;
    if (status.no_room == 0) continue;
    if (headroom == 0) return false;
    if (windows == whole_map) headroom = 0;
    windows = whole_map;
  }
}

void Contact::press_window(Rect area, Pose const& from, Pose const& to, int headroom) {
  Device& device = board_->device();
  Size const size = area.size();
  std::size_t const bytes = size.cells() * sizeof(Quanta);
  if (bytes > underside_.bytes()) {
    for (Buffer* buffer : {&underside_, &last_underside_, &excess_, &level_, &to_room_})
      *buffer = device.allocate(bytes);
  }
  device.write(underside_, flattened(to, area).begin(), bytes);
  device.write(last_underside_, flattened(from, area).begin(), bytes);

  Window const window = board_->window(area);
  Buffer const& heights = board_->heights();
  Buffer const& bedrock = board_->plane(Plane::bedrock);
  Buffer const& mobility = board_->plane(Plane::mobility);
  Buffer const& ledger = board_->plane(Plane::ledger);
  auto const weight = [&](int axis) {
    return static_cast<std::int32_t>(64 / board_->scene().nearness.at(axis));
  };
  device.launch(
      take_excess_.with(window, heights, bedrock, mobility, underside_, last_underside_, compress_map_,
                        compress_, headroom * repose_step_, excess_, level_, touched_, ledger),
      size);
  device.launch(scan_columns_.with(window, level_, to_room_), {size.width, 1});
  device.launch(
      place_excess_.with(window, heights, excess_, to_room_, Int2{weight(0), weight(1)}, ledger, status_),
      size);
  device.launch(seal_.with(window, heights, bedrock, mobility, underside_, level_, repose_step_, status_),
                size);
  board_->fill_padding(heights);
  board_->disturb(area);
}

}  // namespace slipface
