// The part of Board that keeps it in patches.
//
// Sand that has never been disturbed is at rest, and a patch that is not held reads as a wall. So the steps
// are those of the whole board, for as long as nothing that moves reaches the edge of what is held.
//
//     . . m m m m m . .      B  busy
//     . . m a a a m . .      a  awake, and held for good
//     c c c a B a m . .      c  has changed once, and is held for good
//     . . m a a a m . .      m  the margin, which is let go if nothing comes
//     . . m m m m m . .

#include <cstring>

#include "base/error.hpp"
#include "engine/board.hpp"

namespace slipface {
namespace {

/// How many cells the steps between two looks may reach. More would hold more, and less would wait more
/// often.
constexpr int look_reach = 4 * patch_side;
/// How many patches are given their start values at a time.
constexpr std::size_t patches_a_start = 1024;

/// Over any area, with blanks beyond the grid.
template <typename T>
Field<T> start_values_in(BoardStart const& start, Plane const& plane, Rect grid, Rect area) {
  T blank{};
  std::memcpy(&blank, &plane.blank, sizeof blank);
  Field<T> values(area.size(), blank);
  Rect const part = area.clipped(grid);
  if constexpr (sizeof(T) == sizeof(std::int32_t)) {
    Field<std::int32_t> const words =
        part.empty() || !start.values ? Field<std::int32_t>() : start.values(plane, part);
    for (int y = 0; y < words.height(); ++y)
      std::memcpy(&values(part.left - area.left, part.top - area.top + y), words.row(y),
                  words.width() * sizeof(T));
  }
  return values;
}

/// The patches of a set that another does not have, row by row.
std::vector<Int2> patches_only_in(PatchSet const& set, PatchSet const& other) {
  std::vector<Int2> found;
  Field<std::uint8_t> const& flags = set.flags();
  for (int y = 0; y < flags.height(); ++y) {
    if (std::memcmp(flags.row(y), other.flags().row(y), flags.width()) == 0) continue;
    for (int x = 0; x < flags.width(); ++x) {
      if (flags(x, y) > other.flags()(x, y)) found.push_back({x, y});
    }
  }
  return found;
}

}  // namespace

void Board::hold(std::vector<Rect> const& areas) {
  if (!slots_) return;
  // What they wake is a patch wider.
  constexpr int margin = look_reach + patch_side;
  if (room_ > 0 && std::ranges::all_of(areas, [&](Rect area) {
        return slots_->held().areas(area.grown(margin), false).empty();
      }))
    return;
  PatchSet wanted = slots_->held();
  for (Rect const area : areas) wanted.add(area.grown(margin));
  set_held(wanted, false);
}

void Board::keep(std::vector<Rect> areas) {
  hold(areas);
  kept_ = std::move(areas);
}

int Board::look_ahead() {
  if (!slots_) return steps_allowed_ = INT32_MAX;
  if (steps_allowed_ > 0) return steps_allowed_;
  Sleep::Mark mark = last_look_;
  PatchSet const awake = sleep_.changed_since(mark);
  PatchSet wanted = sleep_.ever_changed();
  for (Rect const area : awake.areas()) wanted.add(area.grown(look_reach));
  for (auto const& areas : {kept_, sleep_.alarmed().areas()}) {
    for (Rect const area : areas) wanted.add(area.grown(look_reach + patch_side));
  }
  set_held(wanted, true);
  last_look_ = mark;
  return steps_allowed_ = look_reach / rule_.step_reach();
}

void Board::set_held(PatchSet const& wanted, bool only) {
  std::vector<Int2> const added = patches_only_in(wanted, slots_->held());
  std::vector<Int2> const dropped = only ? patches_only_in(slots_->held(), wanted) : std::vector<Int2>();
  std::size_t const all = wanted.flags().cells();
  std::size_t const count = slots_->count() + added.size() - dropped.size();
  // A look leaves room to spare, so that memory runs out there, where a run can still be saved.
  if (room_ == 0 || std::min(only ? count + count / 8 : count, all) > room_) {
    std::size_t const room = std::min(count + count / 2 + 1, all);
    std::size_t const cells = PatchSlots::slots_for(room) * patch_cells;
    std::size_t const cell_bytes = bytes_per_cell(rule_.planes);
    std::string const what = fmt::format(
        "the ground that sand has moved on, with its margin, is {} cells and", count * patch_cells);
    if (cells > INT32_MAX) throw OutOfRoom("{} cannot be numbered.\nUse larger cells.", what);
    // A checkpoint takes up to half of what the planes do.
    device_->require_room((room - room_) * patch_cells * cell_bytes + cells * sizeof(std::int32_t),
                          cells * sizeof(std::int32_t), count * patch_cells * cell_bytes / 2, what,
                          "Use a machine with more memory, or larger cells");
    grow_planes(cells);
    room_ = room;
  }
  slots_->change(dropped, added);
  for (std::size_t first = 0; first < added.size(); first += patches_a_start) {
    std::span const some = std::span(added).subspan(first, std::min(patches_a_start, added.size() - first));
    start_patches({some.begin(), some.end()});
  }
}

/// A patch that was let go had never changed, so its slot is still blank in the planes that start so.
void Board::start_patches(std::vector<Int2> const& patches) {
  std::vector<int> homes;
  homes.reserve(patches.size());
  for (auto const [x, y] : patches) homes.push_back(slots_->home_of(x, y));
  std::vector<std::int32_t> words(patches.size() * patch_cells);
  for (Plane const* plane : rule_.planes) {
    if (!start_.values || start_.values(*plane, Rect::of_cell(0, 0)).empty()) continue;
    for (std::size_t first = 0, end = 1; first < patches.size(); first = end++) {
      auto const [x, y] = patches[first];
      while (end < patches.size() && patches[end] == Int2{patches[end - 1][0] + 1, y}) ++end;
      Rect const run = slots_->held().cells_of({x, y, patches[end - 1][0] + 1, y + 1});
      Field<std::int32_t> const values = start_values_in<std::int32_t>(start_, *plane, grid(), run);
      for (std::size_t i = first; i < end; ++i) {
        Rect const patch = slots_->held().cells_of(Rect::of_cell(patches[i][0], y));
        copy_cells(values.begin(), run, &words[i * patch_cells], patch, patch);
      }
    }
    send_all(*device_, staging_, words);
    for (Buffer const& buffer : {buffers_.at(plane).now, buffers_.at(plane).next}) {
      if (buffer) copy_patches(buffer, plane->value_bytes, homes, true);
    }
  }
}

void Board::copy_patches(Buffer const& buffer, int value_bytes, std::vector<int> const& homes,
                         bool to_plane) const {
  int const words = patch_cells * value_bytes / static_cast<int>(sizeof(std::int32_t));
  send_all(*device_, staged_homes_, homes);
  // The log would read the board through `staging_`, which is still in use.
  device_->log().pausing([&] {
    device_->launch(copy_patches_.with(buffer, staging_, staged_homes_, words, to_plane ? 1 : 0),
                    {words / 16, static_cast<int>(homes.size())});
  });
}

template <typename T>
PlaneCopy<T> Board::copy_held(Plane const& plane, Rect area) const {
  // With the ring of ghost cells, as far as the area reaches into it.
  Rect const padded = area.moved(map_.left + plane_padding, map_.top + plane_padding);
  Rect const patches = Rect{padded.left / patch_side, padded.top / patch_side,
                            divide_up(padded.right, patch_side), divide_up(padded.bottom, patch_side)}
                           .moved(-1, -1);
  std::vector<int> homes;
  Field<int> numbers = generate(patches.size(), [&](int x, int y) {
    int const home = slots_->home_of(patches.left + x, patches.top + y);
    if (home == blank_home) return -1;
    homes.push_back(home);
    return static_cast<int>(homes.size()) - 1;
  });
  Field<T> values({patch_side, patch_side * static_cast<int>(homes.size())});
  if (std::size_t const bytes = values.values().size_bytes(); bytes > 0) {
    if (bytes > staging_.bytes()) staging_ = device_->allocate(bytes + bytes / 4);
    copy_patches((*this)[plane], sizeof(T), homes, false);
    device_->read(staging_, values.begin(), bytes);
  }
  return {std::move(values), slots_->held().cells_of(patches), std::move(numbers),
          [start = start_, &plane, all = grid()](Rect part) {
            return start_values_in<T>(start, plane, all, part);
          }};
}

/// The faces before the grid's first cells are a wall's, and are left blank.
template <typename T>
void Board::put_held(Plane const& plane, T const* values, Rect place, Rect area) {
  area = area.clipped(grid());
  if (area.empty()) return;
  hold({area});
  PlaneCopy<T> old = copy_held<T>(plane, area);
  Rect const patches = slots_->held().patches_under(area);
  std::vector<int> homes;
  for (int y = patches.top; y < patches.bottom; ++y) {
    for (int x = patches.left; x < patches.right; ++x) {
      Rect const patch = slots_->held().cells_of(Rect::of_cell(x, y));
      copy_cells(values, place, &old.values_[homes.size() * patch_cells], patch, patch.clipped(area));
      homes.push_back(slots_->home_of(x, y));
    }
  }
  device_->send(staging_, old.values_.begin(), old.values_.values().size_bytes());
  copy_patches((*this)[plane], sizeof(T), homes, true);
}

template PlaneCopy<std::int32_t> Board::copy_held(Plane const&, Rect) const;
template PlaneCopy<float> Board::copy_held(Plane const&, Rect) const;
template PlaneCopy<std::uint8_t> Board::copy_held(Plane const&, Rect) const;
template void Board::put_held(Plane const&, std::int32_t const*, Rect, Rect);
template void Board::put_held(Plane const&, float const*, Rect, Rect);
template void Board::put_held(Plane const&, std::uint8_t const*, Rect, Rect);

}  // namespace slipface
