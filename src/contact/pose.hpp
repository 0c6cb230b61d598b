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

}  // namespace slipface
