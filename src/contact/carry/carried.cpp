#include "contact/carry/carried.hpp"

#include <deque>

namespace slipface::contact {
namespace {

/// In shorter sides of a cell. A film of dust clings even to steep faces, and would show as a skin.
constexpr double least_shown = 0.125;

using Cell = std::array<int, 2>;

/// The loads of the squares that have any.
class Loads {
 public:
  explicit Loads(Workspace const& workspace) : workspace_(workspace) {
    std::size_t end = 0;
    workspace.inspect_loads([&](int square, std::span<Load const> loads) {
      end += square_cells;
      if (std::ranges::none_of(loads, [](Load const& load) { return load.floor != no_ground; })) return;
      Rect const cells = workspace.cells_of(square);
      std::vector<Entry>& entries = squares_[square];
      for (int i = 0; i < square_cells; ++i) {
        entries.push_back({loads[i], end - square_cells + i});
        if (is_on_top(loads[i])) tops.push_back({cells.left + i % square_side, cells.top + i / square_side});
      }
    });
  }

  struct Entry {
    Load load;
    /// Among the cells of the listed squares.
    std::size_t number = 0;
    /// Unset until it is decided.
    std::optional<bool> is_buried;
  };

  /// Beside a brink there is a floor too, but no solid under it.
  static bool is_on_top(Load const& load) { return load.floor != no_ground && load.underside <= load.floor; }

  /// To the left, right, up or down, as in kernels. Unset beyond the map.
  [[nodiscard]] std::optional<Cell> beside(Cell cell, int side) const {
    cell.at(side / 2) += side % 2 == 0 ? -1 : 1;
    Press const& press = workspace_.press;
    if (press.wraps != 0) return Cell{wrapped(cell[0], press.width), wrapped(cell[1], press.height)};
    return workspace_.board().map().contains(cell[0], cell[1]) ? std::optional(cell) : std::nullopt;
  }

  /// Null where there is none.
  Entry* at(std::optional<Cell> const& cell) {
    if (!cell) return nullptr;
    auto const [x, y] = *cell;
    auto const found = squares_.find(y / square_side * workspace_.press.squares_across + x / square_side);
    return found != squares_.end() ? &found->second[y % square_side * square_side + x % square_side]
                                   : nullptr;
  }

  /// The cells that have a solid's top.
  std::vector<Cell> tops;

 private:
  Workspace const& workspace_;
  std::unordered_map<int, std::vector<Entry>> squares_;
};

/// A top is buried if it is nearer to a place where its sand meets the ground than to a brink. The way there
/// is over one body of sand: it does not jump from a foot to the leg that leans over it. `cell_quanta` is a
/// cell's shorter side.
void decide_burial(Loads& loads, double cell_quanta) {
  auto const reaches = [&](Load const& from, Load const& to) {
    return to.floor <= from.floor + from.depth + sheer_slope * cell_quanta;
  };
  std::deque<Cell> queue;
  for (Cell const cell : loads.tops) {
    Loads::Entry& entry = *loads.at(cell);
    for (int side = 0; side < 4; ++side) {
      Loads::Entry const* other = loads.at(loads.beside(cell, side));
      if ((entry.load.swaps >> side & 1) != 0) {
        // The face may be that of a lower top, which meets the ground under this one.
        bool const is_overhead = other != nullptr && other->load.floor < entry.load.underside;
        if (!is_overhead) entry.is_buried = entry.is_buried.value_or(true);
      } else if (other != nullptr && other->load.floor != no_ground && !Loads::is_on_top(other->load)) {
        entry.is_buried = false;
      }
    }
    if (entry.is_buried) queue.push_back(cell);
  }
  for (; !queue.empty(); queue.pop_front()) {
    for (int side = 0; side < 4; ++side) {
      std::optional<Cell> const next = loads.beside(queue.front(), side);
      Loads::Entry* other = loads.at(next);
      if (!next || other == nullptr || other->is_buried || !Loads::is_on_top(other->load)) continue;
      Loads::Entry const& known = *loads.at(queue.front());
      if (known.is_buried == true && (known.load.depth == 0 || !reaches(known.load, other->load))) continue;
      other->is_buried = known.is_buried;
      queue.push_back(*next);
    }
  }
}

AreaFiller carried_values(Snapshot const& snapshot) {
  return [&snapshot](Rect area, float* values) {
    std::fill_n(values, area.size().cells(), NAN);
    snapshot.for_carried(
        area, [&](CarriedCell const& cell, std::size_t i) { values[i] = snapshot.height_of(cell); });
  };
}

AreaFiller carried_velocities(Snapshot const& snapshot) {
  return [&snapshot](Rect area, float* values) {
    std::fill_n(values, 3 * area.size().cells(), 0.0F);
    snapshot.for_carried(area, [&](CarriedCell const& cell, std::size_t i) {
      auto const [right, down, up] = cell.top_velocity;
      std::ranges::copy(std::array{right, 0 - down, up}, values + 3 * i);
    });
  };
}

}  // namespace

void add_carried_cells(Workspace const& workspace, Units const& units, Snapshot& snapshot) {
  Loads loads(workspace);
  decide_burial(loads, units.quanta());
  std::vector<Plane const*> const planes = workspace.other_planes();
  std::vector<float> const others =
      std::ranges::any_of(planes, [](Plane const* plane) { return plane->rides.has_value(); })
          ? workspace.read_others()
          : std::vector<float>();
  std::vector<CarriedCell>& cells = snapshot.carried;
  std::ranges::sort(loads.tops, {}, [](Cell const& cell) { return std::pair(cell[1], cell[0]); });
  for (Cell const cell : loads.tops) {
    auto const& [load, number, is_buried] = *loads.at(cell);
    if (load.depth <= (is_buried == true ? 0 : least_shown * units.quanta())) continue;
    std::array<float, 2> velocity{};
    for (int axis = 0; axis < 2; ++axis) {
      Loads::Entry const* before = loads.at(loads.beside(cell, 2 * axis));
      velocity.at(axis) =
          real((load.speed[axis] + (before != nullptr ? before->load.speed[axis] : 0)) * units.speed / 2);
    }
    cells.push_back({cell[0] - units.map.left,
                     cell[1] - units.map.top,
                     load.floor + load.depth,
                     load.depth,
                     load.is_unstable != 0 ? std::clamp(load.rolling, 0, load.depth) : 0,
                     velocity,
                     {real(load.velocity[0] * units.speed), real(load.velocity[1] * units.speed),
                      real(load.velocity[2] * units.speed)},
                     load.is_unstable != 0,
                     is_buried.value_or(false)});
    for (std::size_t i = 0; i < planes.size(); ++i) {
      if (planes[i]->rides)
        snapshot.carried_riders[planes[i]].push_back(load.is_fresh != 0 ? NAN
                                                                        : others[number * planes.size() + i]);
    }
  }
}

Layer const& carried_velocity_layer() {
  static Layer const layer{.name = "carried-velocity",
                           .channels = 3,
                           .is_zero_until_moved = true,
                           .range = velocity_range,
                           .capture = [](Simulation&, Rect) -> CapturedLayer { return carried_velocities; }};
  return layer;
}

Layer const& carried_layer() {
  static Layer const layer{.name = "carried",
                           .range = [](Settings const&, Range heights) { return heights; },
                           .capture = [](Simulation&, Rect) -> CapturedLayer { return carried_values; }};
  return layer;
}

}  // namespace slipface::contact
