#pragma once

#include <set>
#include <variant>

#include "grid/field.hpp"
#include "models/parameters.hpp"
#include "models/planes.hpp"

namespace slipface {

/// The values of a plane, on the host.
using AnyField = std::variant<Field<Quanta>, Field<float>>;

/// Everything that decides how sand moves, in quanta.
struct Sandbox {
  Settings settings;
  CellSize cell;
  /// T, over the shorter side of a cell.
  Quanta repose_step = slipface::least_repose_step;
  /// `no_ground` where there is no data.
  Field<Quanta> heights;
  /// Its border gives the height of the ground beyond open edges, in place of the border of `heights`.
  Field<Quanta> rim;
  /// The controls in use. Each has the size of `heights`.
  std::map<Plane const*, AnyField> controls;
  /// Other optional planes in use, which start blank.
  std::set<Plane const*> extras;
  /// How freely sand under a ball flows.
  double pressed_mobility = 1;
  /// The least on the whole map, where there is a map of them. The solver works it out if it holds all.
  std::optional<Quanta> least_repose_step;
  /// Set if this is only a part of the map.
  std::optional<Domain> part;

  [[nodiscard]] Model const& model() const { return *settings[param::model]; }
  [[nodiscard]] Domain domain() const {
    return part.value_or(Domain{heights.size(), settings[param::edges]});
  }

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

  /// The part of a whole map that one domain holds.
  [[nodiscard]] Sandbox cut(Rect area) const;
};

/// The sum over the cells that have data.
[[nodiscard]] std::int64_t total_quanta(Field<Quanta> const& heights);

}  // namespace slipface
