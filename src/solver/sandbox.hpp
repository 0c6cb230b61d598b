#pragma once

#include <set>
#include <variant>

#include "grid/field.hpp"
#include "solver/parameters.hpp"
#include "solver/planes.hpp"
#include "wind/record.hpp"

namespace slipface {

/// The values of a plane, on the host.
using AnyField = std::variant<Field<Quanta>, Field<float>>;

/// Equal steps within a frame, which is cut into ticks so that the steps add up to it exactly.
struct Stride {
  std::int32_t first_tick = 0;
  /// The length of each step. The frame's last may be cut short.
  std::int32_t ticks = 1;
  std::int32_t frame_ticks = 1;
  std::int32_t steps = 0;
  /// How long each step lasts for the sand.
  double seconds = 0;
};

/// The wind of a stride, where it carries sand.
struct Breeze {
  Heading heading;
  /// In a calm the sand only slides, and the load stays where it is.
  bool blows = true;
};

/// Everything that decides how sand moves, in quanta.
struct Sandbox {
  Settings settings;
  CellSize cell;
  /// T, over the shorter side of a cell.
  Quanta repose_step = slipface::least_repose_step;
  /// In world units.
  double quantum = 0x1p-13;
  /// `no_ground` where there is no data.
  Field<Quanta> heights;
  /// Its border gives the height of the ground beyond open edges, in place of the border of `heights`.
  Field<Quanta> rim;
  /// The controls in use. Each has the size of `heights`.
  std::map<Plane const*, AnyField> controls;
  /// If this is set, those fields are empty, and it makes any part of one when that is wanted.
  std::function<AnyField(Plane const& plane, Rect area)> maker;
  /// If this is set too, the board is kept in patches. It is everywhere that the sand may not be at rest.
  std::optional<std::vector<Rect>> restless;
  /// Other optional planes in use, which start blank.
  std::set<Plane const*> extras;
  /// How freely sand under a ball flows.
  double pressed_mobility = 1;
  /// The least on the whole map, where there is a map of them. The solver works it out if it holds all.
  std::optional<Quanta> least_repose_step;
  /// Wind tilts each cell by a share of its own repose step. Otherwise it tilts all alike, by that share of
  /// the least.
  bool local_wind = false;
  /// Set if this is only a part of the map.
  std::optional<Domain> part;
  /// Unset for --substeps equal steps a frame.
  std::optional<Stride> stride;
  /// Unset for a steady --wind.
  std::optional<Breeze> breeze;

  [[nodiscard]] Model const& model() const { return *settings[param::model]; }
  [[nodiscard]] Domain domain() const {
    return part.value_or(Domain{heights.size(), settings[param::edges]});
  }

  /// For a whole map, or a rank's part of one.
  [[nodiscard]] Band band() const { return {domain().whole, domain().team}; }
  void set_band(Band const& band);

  [[nodiscard]] Stride current_stride() const;
  /// The least repose step: `least_repose_step`, or else that of the cells held here.
  [[nodiscard]] Quanta least_step() const;
  /// The depth of the thin layer that has a cell's colour.
  [[nodiscard]] Quanta top_layer() const;
  /// What a speed of 1 in the speed planes is, in world units a second.
  [[nodiscard]] double speed_unit() const { return std::sqrt(settings[param::gravity] * cell.shorter()); }

  /// Empty for a control that is not in use.
  template <typename T>
  [[nodiscard]] Field<T> const& operator[](PlaneOf<T> const& plane) const {
    static Field<T> const none;
    auto const found = controls.find(&plane);
    return found != controls.end() ? std::get<Field<T>>(found->second) : none;
  }
  template <typename T>
  void set(PlaneOf<T> const& plane, Field<T> field) {
    controls[&plane] = std::move(field);
  }

  /// Of the heights or of a control, whether they are held or made.
  [[nodiscard]] AnyField part_of(Plane const& plane, Rect area) const;

  /// The whole map on those ranks that have `wanted` all of its rows, from the bands of all.
  [[nodiscard]] Sandbox gathered(RowsByRank const& wanted) const;
};

/// The sum over the cells that have data.
[[nodiscard]] std::int64_t total_quanta(Field<Quanta> const& heights);

}  // namespace slipface
