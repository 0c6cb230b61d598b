#pragma once

#include <functional>

#include "grid/field.hpp"
#include "grid/height_codec.hpp"
#include "grid/rect_index.hpp"

namespace slipface {

/// Right, down the picture and up, in world units a second.
using Velocity = std::array<float, 3>;

/// The underside of an object over a rectangle of the map; `no_ground` where the object is not.
struct Footprint {
  Rect area;
  Field<Quanta> underside;
  /// The velocity of that underside. Empty if it stands still, or if the model has no use for it.
  Field<Velocity> velocity;

  [[nodiscard]] Quanta at(int x, int y) const {
    return area.contains(x, y) ? underside(x - area.left, y - area.top) : no_ground;
  }
};

/// A rectangle's worth of a body at one instant. A costly one is drawn only when, and only as far up as, it
/// is needed.
class Part {
 public:
  explicit Part(std::shared_ptr<Footprint const> footprint)
      : area(footprint->area), drawn_(std::move(footprint)) {}
  explicit Part(Footprint footprint) : Part(std::make_shared<Footprint const>(std::move(footprint))) {}
  /// `draw` must be right wherever the underside is at or under its ceiling, and stay above the ceiling
  /// elsewhere.
  Part(Rect covered, std::function<Footprint(Quanta ceiling)> draw)
      : area(covered), draw_(std::move(draw)), ceiling_(INT32_MIN) {}

  /// Whether a low ceiling saves work.
  [[nodiscard]] bool culls() const { return static_cast<bool>(draw_); }
  [[nodiscard]] bool is_drawn_up_to(Quanta ceiling) const { return ceiling <= ceiling_; }
  [[nodiscard]] Footprint const& footprint(Quanta ceiling = no_ground);

  Rect area;
  /// The number of the body that it belongs to.
  int body = 0;
  /// Draws its highest surface over the area, with `-no_ground` where it is not. Null for a shape with no
  /// top.
  std::function<Field<Quanta>()> draw_top;

 private:
  std::function<Footprint(Quanta ceiling)> draw_;
  std::shared_ptr<Footprint const> drawn_;
  Quanta ceiling_ = no_ground;
};

/// Bodies at one instant. Parts may overlap, and may reach beyond the map.
using Pose = std::vector<Part>;

/// What stands over each cell of a window. Fields that were not asked for are empty.
struct Cover {
  /// The lowest underside, or `no_ground`.
  Field<Quanta> underside;
  /// The velocity of that underside, and the number of its body or -1.
  Field<Velocity> velocity;
  Field<std::int32_t> body;
  /// The highest top, or `-no_ground`.
  Field<Quanta> top;
};

/// A pose, indexed so that a window costs only as much as the parts that reach into it.
class PoseIndex {
 public:
  struct Wanted {
    /// Undersides above this need not be right.
    Quanta ceiling = no_ground;
    bool velocities = false;
    bool bodies = false;
    bool tops = false;
  };

  PoseIndex() = default;
  /// `period` is the size of a map that wraps, and otherwise empty.
  PoseIndex(Pose pose, Size period);

  [[nodiscard]] Pose const& parts() const { return parts_; }
  /// Whether `test` holds for any part that reaches into the window.
  [[nodiscard]] bool any_in(Rect window, std::function<bool(Part const&)> const& test) const;
  [[nodiscard]] Cover cover(Rect window, Wanted wanted);

 private:
  Pose parts_;
  /// On a map that wraps, each part has nine places in a row here: its own, and one across each seam.
  RectIndex places_;
  int places_a_part_ = 1;
};

}  // namespace slipface
