#pragma once

#include <array>
#include <vector>

#include "grid/field.hpp"
#include "grid/height_codec.hpp"

namespace slipface {

/// Right, down the picture and up, in world units a second.
using Velocity = std::array<float, 3>;

/// The underside of an object over a rectangle of the map; `no_ground` where the object is not.
struct Footprint {
  Rect area;
  Field<Quanta> underside;
  /// Of that underside. Empty if it stands still, or if the model has no use for it.
  Field<Velocity> velocity;

  [[nodiscard]] Quanta at(int x, int y) const {
    return underside.size().contains(x - area.left, y - area.top) ? underside(x - area.left, y - area.top)
                                                                  : no_ground;
  }
};

/// Every object at one moment. Footprints may overlap, and may reach beyond the map.
using Pose = std::vector<Footprint>;

/// Calls `visit` with each footprint, a cell of its own grid, and the cell of `area` that this lies on.
/// `period` is the size of a map that wraps, and otherwise empty.
template <typename Function>
void for_cells_of(Pose const& pose, Rect area, Size period, Function visit) {
  for (Footprint const& footprint : pose) {
    for (int copy = 0; copy < (period.cells() > 0 ? 9 : 1); ++copy) {
      Rect const placed = footprint.area.moved((copy % 3 - 1) * period.width, (copy / 3 - 1) * period.height);
      Rect const shared = placed.clipped(area);
      for (int y = shared.top; y < shared.bottom; ++y) {
        for (int x = shared.left; x < shared.right; ++x)
          visit(footprint, x - placed.left, y - placed.top, x - area.left, y - area.top);
      }
    }
  }
}

/// The lowest underside over each cell of `area`.
[[nodiscard]] inline Field<Quanta> flattened(Pose const& pose, Rect area, Size period) {
  Field<Quanta> lowest(area.size(), no_ground);
  for_cells_of(pose, area, period, [&](Footprint const& footprint, int own_x, int own_y, int x, int y) {
    lowest(x, y) = std::min(lowest(x, y), footprint.underside(own_x, own_y));
  });
  return lowest;
}

}  // namespace slipface
