#include "contact/press.hpp"

#include <cmath>

#include "contact/window.hpp"
#include "grid/regions.hpp"
#include "models/planes.hpp"

namespace slipface {
namespace {

/// Cells around an object, in which its sand can land.
constexpr int window_margin = 3;
/// In steps of repose. Sand does not squeeze into a narrower gap under an object while there is room
/// elsewhere.
constexpr int usual_headroom = 2;

std::int32_t in_65536ths(double share) { return static_cast<std::int32_t>(std::lround(share * 65536)); }

std::int32_t squared_side(double side) {
  return static_cast<std::int32_t>(64 / static_cast<float>(1 / (side * side)));
}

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

Press::Press(Board& board, Buffer touched, Quanta repose_step, CellSize cell)
    : board_(&board),
      repose_step_(repose_step),
      weights_{squared_side(cell.x / cell.shorter()), squared_side(cell.y / cell.shorter())},
      touched_(std::move(touched)),
      status_(board.device().allocate(sizeof(PressStatus))) {
  std::string const program = contact_program("contact/collider.cl");
  take_excess_ = board.device().kernel(program, "take_excess");
  scan_columns_ = board.device().kernel(program, "scan_columns");
  place_excess_ = board.device().kernel(program, "place_excess");
  seal_ = board.device().kernel(program, "seal");
}

void Press::set_compress(double share) { compress_ = in_65536ths(share); }

void Press::set_compress(Field<float> const& shares) {
  compress_map_ = board_->device().upload(mapped(shares, in_65536ths).values());
}

std::vector<Rect> Press::windows_for(Pose const& from, Pose const& to) const {
  std::vector<Rect> areas;
  for (Pose const* pose : {&from, &to}) {
    for (Footprint const& footprint : *pose) {
      areas.push_back(footprint.area.grown(window_margin).clipped(Rect::of(board_->map().size())));
    }
  }
  return merge_overlapping(areas);
}

void Press::move(Pose const& from, Pose const& to) {
  for (Rect const area : windows_for(from, to)) press_window(area, from, to, usual_headroom);
}

bool Press::clear(Pose const& pose) {
  std::vector<Rect> windows = windows_for(pose, pose);
  std::vector const whole_map{Rect::of(board_->map().size())};
  int headroom = usual_headroom;
  // Each pass fills at least one more cell for good, so this ends.
  while (true) {
    PressStatus status{};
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

void Press::press_window(Rect area, Pose const& from, Pose const& to, int headroom) {
  Device& device = board_->device();
  Size const size = area.size();
  std::size_t const bytes = size.cells() * sizeof(Quanta);
  if (bytes > underside_.bytes()) {
    for (Buffer* buffer : {&underside_, &last_underside_, &excess_, &level_, &to_room_})
      *buffer = device.allocate(bytes);
  }
  device.write(underside_, flattened(to, area).begin(), bytes);
  device.write(last_underside_, flattened(from, area).begin(), bytes);

  Window const window = window_on(*board_, area);
  Buffer const& heights = (*board_)[plane::heights];
  Buffer const& bedrock = (*board_)[plane::bedrock];
  Buffer const& mobility = (*board_)[plane::mobility];
  Buffer const& ledger = board_->ledger_buffer();
  device.launch(
      take_excess_.with(window, heights, bedrock, mobility, underside_, last_underside_, compress_map_,
                        compress_, headroom * repose_step_, excess_, level_, touched_, ledger),
      size);
  device.launch(scan_columns_.with(window, level_, to_room_), {size.width, 1});
  device.launch(place_excess_.with(window, heights, excess_, to_room_, weights_, ledger, status_), size);
  device.launch(seal_.with(window, heights, bedrock, mobility, underside_, level_, repose_step_, status_),
                size);
  board_->fill_ghosts(plane::heights);
  note_change(*board_, area);
}

}  // namespace slipface
