#pragma once

#include <map>
#include <optional>

#include "engine/halos.hpp"
#include "engine/plane_copy.hpp"
#include "engine/rule.hpp"
#include "engine/sleep.hpp"
#include "kernels/common/shared.h"

namespace slipface {

/// What a board holds before its first step.
struct BoardStart {
  /// The words of a plane of 32 bits in an area of the grid; empty where they are all blank. Null for a blank
  /// board. One that is kept in patches calls it for as long as it and its copies live, and from any thread.
  std::function<Field<std::int32_t>(Plane const& plane, Rect area)> values;
  /// For a board that is kept in patches: everywhere that the sand may not be at rest.
  std::vector<Rect> restless;
};

/// 1 where the last survey found unrest. Every board has it.
inline constexpr PlaneOf<std::uint8_t> unstable_plane{{.name = "unstable", .role = Role::aside}};

/// The planes of one domain on a device.
///
/// Each covers the domain's grid, with ghost cells all round: blanks beyond closed edges, the far side where
/// the map wraps, and a halo toward another domain. Rectangles here count from the corner of the map, so the
/// rim and the ghost cells lie beyond it. Kernels count from the corner of the grid.
///
/// A board is kept either whole or in patches, as its rule says. In patches it has memory only for the ground
/// that has changed, and for a margin around what is changing. The rest still has its start values.
class Board {
 public:
  /// `seed` is for the rule's random bits.
  Board(Device& device, Domain const& domain, Rule rule, std::uint32_t seed, BoardStart start = {});
  Board(Board const&) = delete;
  Board& operator=(Board const&) = delete;
  ~Board() = default;

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] Domain const& domain() const { return domain_; }
  [[nodiscard]] Team const& team() const { return domain_.team; }
  [[nodiscard]] Rule const& rule() const { return rule_; }
  [[nodiscard]] Layout const& layout() const { return layout_; }
  [[nodiscard]] Sleep& sleep() { return sleep_; }
  /// Of the grid.
  [[nodiscard]] Size size() const { return {layout_.width, layout_.height}; }
  /// Where the map lies in the grid. It is all but the rim.
  [[nodiscard]] Rect map() const { return map_; }
  /// The cells of the map, and those of the grid.
  [[nodiscard]] Rect cells() const { return Rect::of(map_.size()); }
  [[nodiscard]] Rect grid() const { return Rect::of(size()).moved(-map_.left, -map_.top); }
  /// Where a plane has the values of the map's cells, or of all their faces.
  [[nodiscard]] Rect extent_of(Plane const& plane) const;
  /// The index in a whole plane of the map's first cell.
  [[nodiscard]] int map_origin() const {
    return (plane_padding + map_.top) * layout_.stride + plane_padding + map_.left;
  }
  /// Of one whole buffer, with its ghost cells.
  [[nodiscard]] std::size_t plane_cells() const { return static_cast<std::size_t>(layout_.stride) * rows_; }

  /// Empty for a plane that is not in use. In patches, it lasts until more of them are held.
  [[nodiscard]] Buffer operator[](Plane const& plane) const;
  /// The other buffer of an evolving plane. It holds what the last step read, and the next step overwrites it
  /// in every patch that is awake.
  [[nodiscard]] Buffer const& spare(Plane const& plane) const { return buffers_.at(&plane).next; }
  /// Passing planes have no memory until a schedule asks for it.
  void allocate_passing_planes();
  /// Makes what a launch has written of a plane its present value.
  void swap(Plane const& plane);

  /// The bytes of the rule's Constants.
  void set_constants(std::string_view bytes) { constants_ = bytes; }
  /// WORLD_ARGUMENTS, for as long as the constants stay.
  [[nodiscard]] Arguments bind() const { return bind(false, true); }
  /// The same for a kernel that is no part of the schedule, and so has no passing planes. With
  /// `as_last_launch`, the planes are as that launch had them, before they were swapped.
  [[nodiscard]] Arguments bind_evolving(bool as_last_launch) const { return bind(as_last_launch, false); }

  [[nodiscard]] Buffer const& ledger_buffer() const { return ledger_; }
  [[nodiscard]] Ledger ledger() const;
  void set_ledger(Ledger const& ledger);

  /// Sets a plane in an area, and on the rim beside it. `values` lie at `place`, which holds that area. Call
  /// `note_change` once all is written.
  template <typename T>
  void put(Plane const& plane, Field<T> const& values, Rect place, Rect area) {
    if (area.empty()) return;
    if (plane.rim != Rim::nearest || with_rim(area) == area)
      return put_cells(plane, values.begin(), place, area);
    Rect const wider = with_rim(area);
    Field<T> const widened = generate(wider.size(), [&](int x, int y) {
      return values.clamped(wider.left + x - place.left, wider.top + y - place.top);
    });
    put_cells(plane, widened.begin(), wider, wider);
  }
  /// Sets a plane over its extent, and wakes every patch.
  template <typename T>
  void write(Plane const& plane, Field<T> const& field) {
    check_size(field.size(), extent_of(plane));
    put(plane, field, extent_of(plane), extent_of(plane));
    note_change(plane, cells());
  }
  /// Call after a plane has changed within an area. It fills ghost cells, and wakes the patches there.
  void note_change(Plane const& plane, Rect area);

  /// Of an area, which may take in ghost cells. In patches, only those that are held cost anything.
  template <typename T>
  [[nodiscard]] PlaneCopy<T> copy(PlaneOf<T> const& plane, Rect area) const;
  /// Brings a copy of all the map's cells up to date, by reading only the `changed` patches. It fills an
  /// empty one.
  template <typename T>
  void refresh(PlaneCopy<T>& copy, PlaneOf<T> const& plane, PatchSet const& changed) const;
  template <typename T>
  [[nodiscard]] Field<T> read(PlaneOf<T> const& plane, Rect area) const {
    return copy(plane, area).in(area);
  }
  template <typename T>
  [[nodiscard]] Field<T> read(PlaneOf<T> const& plane) const {
    return read(plane, extent_of(plane));
  }

  /// Brings the ghost cells of a map that wraps up to date, and the halos toward other ranks.
  void fill_ghosts(std::vector<Plane const*> const& planes);
  void fill_ghosts(Plane const& plane) { fill_ghosts(std::vector{&plane}); }

  // Plain transfers, for any buffer that is laid out as a whole plane is.
  template <typename T>
  void write_area(Buffer const& buffer, Rect area, Field<T> const& field) {
    check_size(field.size(), area);
    device_->write(buffer, field.begin(), rows_of(area, area, sizeof(T)));
  }
  template <typename T>
  [[nodiscard]] Field<T> read_area(Buffer const& buffer, Rect area) const {
    Field<T> field(area.size());
    device_->read(buffer, field.begin(), rows_of(area, area, sizeof(T)));
    return field;
  }

  // The rest does nothing on a whole board; see board_patches.cpp. What needs more memory than there is
  // throws OutOfRoom.

  /// Null on a whole board.
  [[nodiscard]] PatchSlots* slots() { return slots_ ? &*slots_ : nullptr; }
  /// For index_in_plane. Empty on a whole board.
  [[nodiscard]] Buffer homes() const { return slots_ ? slots_->table() : Buffer(); }
  /// The parts of an area that are in memory.
  [[nodiscard]] std::vector<Rect> held_in(Rect area) const {
    return slots_ ? slots_->held().areas(area) : std::vector{area};
  }
  /// Call before a kernel reads or changes cells that may not be in memory. They stay until the next launch,
  /// and for good if they are woken.
  void hold(std::vector<Rect> const& areas);
  /// The same, and they stay until the next call of this.
  void keep(std::vector<Rect> areas);
  /// Holds all that the next steps can reach, and lets go of the rest. Returns how many steps that is good
  /// for. It waits for the device only once they have been counted.
  [[nodiscard]] int look_ahead();
  void count_steps(int steps) { steps_allowed_ -= steps; }

 private:
  struct Buffers {
    Buffer now, next;
  };

  [[nodiscard]] Arguments bind(bool swapped, bool with_passing) const;
  /// Those of the rule, and the board's own.
  [[nodiscard]] std::vector<Plane const*> planes() const;
  /// Gives each buffer room for so many cells, and keeps what it holds.
  void grow_planes(std::size_t cells);
  void start_whole();
  /// Of every plane that lasts from step to step.
  [[nodiscard]] std::uint64_t checksum(std::uint64_t so_far) const;
  /// An area of the map, with the rim that lies beside it.
  [[nodiscard]] Rect with_rim(Rect area) const;
  static void check_size(Size size, Rect area);
  /// Where an area lies in a whole buffer, and the pitch of a field that lies at `place`.
  [[nodiscard]] BufferRows rows_of(Rect area, Rect place, std::size_t value_bytes) const;
  template <typename T>
  void put_cells(Plane const& plane, T const* values, Rect place, Rect area);

  /// Holds those patches, and with `only` no others.
  void set_held(PatchSet const& wanted, bool only);
  void start_patches(std::vector<Int2> const& patches);
  /// Queues a copy between those patches of a buffer and `staging_`, where they lie end to end.
  void copy_patches(Buffer const& buffer, int value_bytes, std::vector<int> const& homes,
                    bool to_plane) const;
  template <typename T>
  [[nodiscard]] PlaneCopy<T> copy_held(Plane const& plane, Rect area) const;
  template <typename T>
  void put_held(Plane const& plane, T const* values, Rect place, Rect area);

  Device* device_;
  Domain domain_;
  Rule rule_;
  Rect map_;
  Layout layout_;
  int rows_;
  std::string constants_;
  std::map<Plane const*, Buffers> buffers_;
  Buffer column_keys_, row_keys_, ledger_;
  std::optional<PatchSlots> slots_;
  Sleep sleep_;
  Halos halos_;
  Kernel wrap_plane_;

  BoardStart start_;
  /// How many patches the buffers have room for.
  std::size_t room_ = 0;
  std::vector<Rect> kept_;
  Sleep::Mark last_look_;
  int steps_allowed_ = 0;
  mutable Kernel copy_patches_;
  mutable Buffer staging_, staged_homes_;
  std::shared_ptr<KernelLog::Checksum> watched_;
};

/// What a board with these planes needs for each cell, under the schedules that need least.
[[nodiscard]] int bytes_per_cell(std::vector<Plane const*> const& planes);

}  // namespace slipface
