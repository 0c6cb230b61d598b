#pragma once

#include <vector>

#include "grid/field.hpp"
#include "grid/height_codec.hpp"

namespace slipface {

/// The underside of an object over a rectangle of the map; `no_ground` where the object is not.
struct Footprint {
  Rect area;
  Field<Quanta> underside;

  [[nodiscard]] Quanta at(int x, int y) const {
    return underside.size().contains(x - area.left, y - area.top) ? underside(x - area.left, y - area.top)
                                                                  : no_ground;
  }
};

/// Every object at one moment. Footprints may overlap, and may reach beyond the map.
using Pose = std::vector<Footprint>;

}  // namespace slipface
