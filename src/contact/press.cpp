#include "contact/press.hpp"

#include <cmath>

#include "contact/window.hpp"
#include "grid/rect_index.hpp"
#include "solver/planes.hpp"

namespace slipface {
namespace {

/// Cells around an object, in which its sand can land.
constexpr int window_margin = 3;
/// In steps of repose. Sand does not squeeze into a narrower gap under an object while there is room
/// elsewhere.
constexpr int usual_headroom = 2;
/// In steps of repose. Bodies are drawn this much higher than they must be, so that the drawing lasts as the
/// sand rises.
constexpr int spare_height = 2;

std::int32_t squared_side(double side) {
  return static_cast<std::int32_t>(64 / static_cast<float>(1 / (side * side)));
}

Int2 squared_sides(CellSize cell) {
  return {squared_side(cell.x / cell.shorter()), squared_side(cell.y / cell.shorter())};
}

}  // namespace

Press::Press(Solver& solver, bool has_walls)
    : board_(&solver.board()),
      period_(board_->domain().edges == Edges::wrap ? board_->map().size() : Size{}),
      repose_step_(solver.outline().repose_step),
      top_layer_(solver.outline().top_layer()),
      has_walls_(has_walls),
      weights_(squared_sides(solver.outline().cell)),
      status_(board_->device().allocate(sizeof(PressStatus))) {
  Device& device = board_->device();
  std::string const program = collider_program();
  take_excess_ = device.kernel(program, "take_excess");
  scan_columns_ = device.kernel(program, "scan_columns");
  place_excess_ = device.kernel(program, "place_excess");
  if (board_->rule().uses(plane::lowest)) tint_rims_ = device.kernel(program, "tint_rims");
  seal_ = device.kernel(program, "seal");
}

void Press::set_compress(double share) { compress_ = in_65536ths(share); }

void Press::set_compress(Field<float> const& shares) {
  compress_map_ = board_->device().upload(mapped(shares, in_65536ths).values());
}

std::vector<Rect> Press::windows_for(PoseIndex const& from, PoseIndex const& to) const {
  Rect const map = Rect::of(board_->map().size());
  Rect const reachable{-period_.width, -period_.height, map.right + period_.width,
                       map.bottom + period_.height};
  std::vector<Rect> areas;
  for (PoseIndex const* pose : {&from, &to}) {
    for (Part const& part : pose->parts()) {
      Rect const area = part.area.grown(window_margin);
      if (!area.clipped(map).empty()) areas.push_back(area.clipped(reachable));
    }
  }
  areas = merge_overlapping(areas);
  // A window holds no cell twice.
  for (Rect& area : areas) {
    if (area.size().width > map.right) area = {0, area.top, map.right, area.bottom};
    if (area.size().height > map.bottom) area = {area.left, 0, area.right, map.bottom};
  }
  return areas;
}

void Press::move(PoseIndex& from, PoseIndex& to) {
  for (Rect const area : windows_for(from, to)) press_window(area, from, to, usual_headroom);
}

bool Press::clear(PoseIndex& pose) {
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

Quanta Press::highest_in(Rect area) const {
  Quanta highest = -height_limit;
  for (Quanta const stored : board_->read(plane::heights, area))
    highest = std::max(highest, stored == no_ground ? highest : without_wall(stored));
  return highest;
}

void Press::press_window(Rect area, PoseIndex& from, PoseIndex& to, int headroom) {
  Device& device = board_->device();
  board_->hold({area});
  Size const size = area.size();
  std::size_t const bytes = size.cells() * sizeof(Quanta);
  if (bytes > underside_.bytes()) {
    for (Buffer* buffer : {&underside_, &last_underside_, &excess_, &level_, &to_room_})
      *buffer = device.allocate(bytes);
  }
  // An underside that is more than the headroom above all the sand acts as if it were not there.
  bool const culls = area.clipped(Rect::of(board_->map().size())) == area &&
                     (from.any_in(area, &Part::culls) || to.any_in(area, &Part::culls));
  Quanta const needed = culls ? highest_in(area) + headroom * repose_step_ : no_ground;
  auto const cover_of = [&](PoseIndex& pose, Quanta ceiling) {
    if (culls && pose.any_in(area, [=](Part const& part) { return !part.is_drawn_up_to(ceiling); }))
      ceiling += spare_height * repose_step_;
    return pose.cover(area, {.ceiling = ceiling});
  };
  Cover const cover = cover_of(to, needed);
  device.send(underside_, cover.underside.begin(), bytes);
  device.send(last_underside_, cover_of(from, needed).underside.begin(), bytes);

  Window const window = window_on(*board_, area);
  Buffer const& heights = (*board_)[plane::heights];
  Buffer const& bedrock = (*board_)[plane::bedrock];
  Buffer const& mobility = (*board_)[plane::mobility];
  Buffer const& ledger = board_->ledger_buffer();
  device.launch(take_excess_.with(window, board_->homes(), heights, bedrock, mobility, underside_,
                                  last_underside_, compress_map_, compress_, headroom * repose_step_, excess_,
                                  level_, (*board_)[plane::touched], ledger),
                size);
  device.launch(scan_columns_.with(window, level_, to_room_), {size.width, 1});
  // The search for room takes longer in a wider window.
  device.launch(place_excess_.with(window, board_->homes(), heights, level_, excess_, to_room_, weights_,
                                   has_walls_ ? 1 : 0, ledger, status_),
                size, 1 + size.width / 2);
  if (Board const& board = *board_; board.rule().uses(plane::lowest)) {
    device.launch(
        tint_rims_.with(window, board.homes(), heights, level_, excess_, board[plane::color[0]],
                        board[plane::color[1]], board[plane::color[2]], board[plane::below[0]],
                        board[plane::below[1]], board[plane::below[2]], board[plane::lowest], top_layer_),
        size);
  }
  // The sand that has just landed may reach higher than was drawn.
  if (Quanta const reached = culls ? highest_in(area) : needed; reached > needed)
    device.send(underside_, cover_of(to, reached).underside.begin(), bytes);
  device.launch(seal_.with(window, board_->homes(), heights, bedrock, mobility, underside_, level_, excess_,
                           repose_step_, status_),
                size);
  for (Plane const* plane : board_->rule().with_role(Role::evolving)) board_->fill_ghosts(*plane);
  note_change(*board_, area);
}

}  // namespace slipface
