#pragma once

#include <map>

#include "engine/halos.hpp"
#include "engine/rule.hpp"
#include "engine/sleep.hpp"
#include "kernels/common/shared.h"

namespace slipface {

/// The planes of one domain on a device.
///
/// Each covers the domain's grid, with ghost cells all round: blanks beyond closed edges, the far side where
/// the map wraps, and a halo toward another domain. Rectangles here count from the corner of the grid.
class Board {
 public:
  /// `seed` is for the rule's random bits.
  Board(Device& device, Domain const& domain, Rule rule, std::uint32_t seed);

  [[nodiscard]] Device& device() const { return *device_; }
  [[nodiscard]] Domain const& domain() const { return domain_; }
  [[nodiscard]] Team const& team() const { return domain_.team; }
  [[nodiscard]] Rule const& rule() const { return rule_; }
  [[nodiscard]] Layout const& layout() const { return layout_; }
  [[nodiscard]] Sleep& sleep() { return sleep_; }
  [[nodiscard]] Size size() const { return {layout_.width, layout_.height}; }
  /// The cells of the map, which is all but the rim.
  [[nodiscard]] Rect map() const { return map_; }
  /// Where a plane has the values of those cells, or of all their faces.
  [[nodiscard]] Rect extent_of(Plane const& plane) const;
  /// The index in a plane of the first of those cells.
  [[nodiscard]] int map_origin() const {
    return (plane_padding + map_.top) * layout_.stride + plane_padding + map_.left;
  }
  /// Of one buffer, with its ghost cells.
  [[nodiscard]] std::size_t plane_cells() const { return static_cast<std::size_t>(layout_.stride) * rows_; }

  /// Empty for a plane that is not in use.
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
  [[nodiscard]] Arguments bind() const { return bind(false); }
  /// The same as the last launch had them, before its planes were swapped.
  [[nodiscard]] Arguments bind_last_launch() const { return bind(true); }
  [[nodiscard]] Buffer const& ledger_buffer() const { return ledger_; }
  [[nodiscard]] Ledger ledger() const;
  void set_ledger(Ledger const& ledger);

  /// Sets a plane over its extent, with its rim and its ghost cells, and wakes every patch.
  template <typename T>
  void write(Plane const& plane, Field<T> const& field) {
    write_area((*this)[plane], extent_of(plane), field);
    if (plane.rim == Rim::nearest) write_rim(plane, [&](int x, int y) { return field(x, y); });
    fill_ghosts(plane);
    sleep_.disturb_all();
  }
  /// The same for an `area` of the map, counted from the map's corner. `field` covers the whole map, and only
  /// the patches around the area wake.
  template <typename T>
  void write(Plane const& plane, Field<T> const& field, Rect area) {
    if (!area.empty()) {
      device_->write((*this)[plane], &field(area.left, area.top),
                     rows_within(area, field.width(), sizeof(T)));
      if (plane.rim == Rim::nearest) write_rim(plane, [&](int x, int y) { return field(x, y); });
    }
    note_change(plane, area);
  }
  /// Call after a plane has changed within an area of the map. It fills ghost cells, and wakes the patches
  /// there.
  void note_change(Plane const& plane, Rect area);
  /// Sets each cell of the rim to `value_at` the nearest cell of the map.
  template <typename Function>
  void write_rim(Plane const& plane, Function value_at) {
    for (Rect const side : rim_sides()) {
      write_area((*this)[plane], side, generate(side.size(), [&](int x, int y) {
                   return value_at(std::clamp(side.left + x, map_.left, map_.right - 1) - map_.left,
                                   std::clamp(side.top + y, map_.top, map_.bottom - 1) - map_.top);
                 }));
    }
  }
  template <typename T>
  [[nodiscard]] Field<T> read(PlaneOf<T> const& plane) const {
    return read_area<T>((*this)[plane], extent_of(plane));
  }
  /// Of an area of the map, counted from the map's corner.
  template <typename T>
  [[nodiscard]] Field<T> read(PlaneOf<T> const& plane, Rect area) const {
    return read_area<T>((*this)[plane], area.moved(map_.left, map_.top));
  }
  /// The same into that area of a field that covers the whole map.
  template <typename T>
  void read_into(Field<T>& field, PlaneOf<T> const& plane, Rect area) const {
    device_->read((*this)[plane], &field(area.left, area.top), rows_within(area, field.width(), sizeof(T)));
  }
  /// The areas of the map in which any plane may have changed since the last call, or since the start.
  [[nodiscard]] std::vector<Rect> take_changed_areas();

  /// Brings the ghost cells of a map that wraps up to date, and the halos toward other ranks.
  void fill_ghosts(std::vector<Plane const*> const& planes);
  void fill_ghosts(Plane const& plane) { fill_ghosts(std::vector{&plane}); }

  /// Plain transfers, for any buffer that is laid out as a plane is.
  template <typename T>
  void write_area(Buffer const& buffer, Rect area, Field<T> const& field) {
    device_->write(buffer, field.begin(), rows_of(area, field.size(), sizeof(T)));
  }
  template <typename T>
  [[nodiscard]] Field<T> read_area(Buffer const& buffer, Rect area) const {
    Field<T> field(area.size());
    device_->read(buffer, field.begin(), rows_of(area, field.size(), sizeof(T)));
    return field;
  }

  /// Where an area of the grid lies in a buffer that is laid out as a plane is.
  [[nodiscard]] BufferRows rows_of(Rect area, Size field, std::size_t cell_bytes) const;

 private:
  struct Buffers {
    Buffer now, next;
  };

  [[nodiscard]] Arguments bind(bool swapped) const;
  void allocate_planes();
  [[nodiscard]] Buffer upload_keys(std::uint32_t seed, int axis) const;
  [[nodiscard]] std::vector<Rect> rim_sides() const;
  /// For an area of the map, and of a field that is `field_width` wide.
  [[nodiscard]] BufferRows rows_within(Rect area, int field_width, std::size_t cell_bytes) const {
    BufferRows rows = rows_of(area.moved(map_.left, map_.top), area.size(), cell_bytes);
    rows.host_pitch = field_width * cell_bytes;
    return rows;
  }

  Device* device_;
  Domain domain_;
  Rule rule_;
  Rect map_;
  Layout layout_;
  int rows_;
  std::string constants_;
  std::map<Plane const*, Buffers> buffers_;
  Buffer column_keys_, row_keys_, ledger_;
  Sleep sleep_;
  Halos halos_;
  Kernel wrap_plane_;
};

/// What a board with these planes needs for each cell, under the schedules that need least.
[[nodiscard]] int bytes_per_cell(std::vector<Plane const*> const& planes);

}  // namespace slipface
