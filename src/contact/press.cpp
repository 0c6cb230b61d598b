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
/// The share of an object's downward speed with which sand leaves from under it. Chosen by eye, on craters.
constexpr double splash = 0.3;

std::int32_t in_65536ths(double share) { return static_cast<std::int32_t>(std::lround(share * 65536)); }

std::int32_t squared_side(double side) {
  return static_cast<std::int32_t>(64 / static_cast<float>(1 / (side * side)));
}

/// How the `lowest` undersides move.
Field<Shove> shoves_of(Pose const& pose, Rect area, Size period, Field<Quanta> const& lowest,
                       double speed_unit) {
  auto const in_parts = [speed_unit](double speed) {
    return static_cast<std::int32_t>(std::clamp<double>(speed / speed_unit, -speed_limit, speed_limit) *
                                     speed_parts);
  };
  Field<Shove> shoves(area.size(), {});
  for_cells_of(pose, area, period, [&](Footprint const& footprint, int own_x, int own_y, int x, int y) {
    if (footprint.velocity.empty() || footprint.underside(own_x, own_y) != lowest(x, y)) return;
    auto const [right, down, up] = footprint.velocity(own_x, own_y);
    shoves(x, y) = {in_parts(right), in_parts(down), in_parts(splash * std::max(-up, 0.0F))};
  });
  return shoves;
}

Int2 squared_sides(CellSize cell) {
  return {squared_side(cell.x / cell.shorter()), squared_side(cell.y / cell.shorter())};
}

}  // namespace

Press::Press(Solver& solver, Buffer touched)
    : board_(&solver.board()),
      period_(board_->domain().edges == Edges::wrap ? board_->map().size() : Size{}),
      repose_step_(solver.outline().repose_step),
      speed_unit_(solver.outline().model().has_momentum() ? solver.outline().speed_unit() : 0),
      weights_(squared_sides(solver.outline().cell)),
      touched_(std::move(touched)),
      status_(board_->device().allocate(sizeof(PressStatus))) {
  Device& device = board_->device();
  std::string const program = collider_program();
  take_excess_ = device.kernel(program, "take_excess");
  scan_columns_ = device.kernel(program, "scan_columns");
  place_excess_ = device.kernel(program, "place_excess");
  shove_ = device.kernel(program, "shove");
  seal_ = device.kernel(program, "seal");
}

void Press::set_compress(double share) { compress_ = in_65536ths(share); }

void Press::set_compress(Field<float> const& shares) {
  compress_map_ = board_->device().upload(mapped(shares, in_65536ths).values());
}

std::vector<Rect> Press::windows_for(Pose const& from, Pose const& to) const {
  Rect const map = Rect::of(board_->map().size());
  Rect const reachable{-period_.width, -period_.height, map.right + period_.width,
                       map.bottom + period_.height};
  std::vector<Rect> areas;
  for (Pose const* pose : {&from, &to}) {
    for (Footprint const& footprint : *pose) {
      Rect const area = footprint.area.grown(window_margin);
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
    if (speed_unit_ > 0) {
      shoves_ = device.allocate(size.cells() * sizeof(Shove));
      landings_ = device.allocate(size.cells() * sizeof(Landing));
    }
  }
  Field<Quanta> const lowest = flattened(to, area, period_);
  device.send(underside_, lowest.begin(), bytes);
  if (shoves_)
    device.send(shoves_, shoves_of(to, area, period_, lowest, speed_unit_).begin(),
                size.cells() * sizeof(Shove));
  device.send(last_underside_, flattened(from, area, period_).begin(), bytes);

  Window const window = window_on(*board_, area);
  Buffer const& heights = (*board_)[plane::heights];
  Buffer const& bedrock = (*board_)[plane::bedrock];
  Buffer const& mobility = (*board_)[plane::mobility];
  Buffer const& bed = (*board_)[plane::bed];
  Buffer const& ledger = board_->ledger_buffer();
  device.launch(take_excess_.with(window, heights, bedrock, mobility, underside_, last_underside_,
                                  compress_map_, compress_, headroom * repose_step_, excess_, level_,
                                  touched_, ledger, bed, landings_),
                size);
  device.launch(scan_columns_.with(window, level_, to_room_), {size.width, 1});
  // The search for room takes longer in a wider window.
  device.launch(
      place_excess_.with(window, heights, excess_, to_room_, weights_, ledger, status_, shoves_, landings_),
      size, 1 + size.width / 2);
  if (shoves_)
    device.launch(
        shove_.with(window, heights, bed, landings_, (*board_)[plane::speed_x], (*board_)[plane::speed_y]),
        size);
  device.launch(
      seal_.with(window, heights, bedrock, mobility, underside_, level_, repose_step_, status_, bed), size);
  for (Plane const* plane : board_->rule().with_role(Role::evolving)) board_->fill_ghosts(*plane);
  note_change(*board_, area);
}

}  // namespace slipface
