#pragma once

#include "engine/board.hpp"
#include "io/mesh/point_clouds.hpp"
#include "sim/layer.hpp"

namespace slipface {

/// The sand that an object carries on one cell.
struct CarriedCell {
  int x = 0;
  int y = 0;
  Quanta surface = 0;
  Quanta depth = 0;
  /// The part of that depth which slides, and its velocity over the object: right and down the picture, in
  /// world units a second.
  Quanta rolling = 0;
  std::array<float, 2> velocity{};
  /// Of the object's top: right, down the picture and up.
  std::array<float, 3> top_velocity{};
  bool is_unstable = false;
  /// The object lies under the ground there, so the heights show this sand.
  bool is_buried = false;
};

/// The heights of a board as they were at some time. The next snapshot need read only what has changed since.
struct HeightsCopy {
  PlaneCopy<Quanta> stored;
  Sleep::Mark taken;
};

/// A frame as it comes off the device. It can be written while the simulation goes on.
struct Snapshot {
  int frame = 0;
  Scene const* scene = nullptr;
  Maps maps;
  HeightsCopy ground;
  /// It shows the input, even where an object already stands in it.
  bool is_start = false;
  /// Where sand has ever moved or lain on an object, and where it has since the last snapshot.
  PatchSet moved, changed;
  /// The height from which the `sand` layer is measured, where there is no bedrock.
  double floor = 0;
  std::map<Layer const*, CapturedLayer> layers;
  std::vector<Ball> balls;
  /// How far each collider is above its animated height. Empty if none has a mass.
  std::vector<double> lifts;
  /// Row by row.
  std::vector<CarriedCell> carried;
  /// For each plane that rides on the sand, its value on each of those. NaN where it is still the ground's.
  std::map<Plane const*, std::vector<float>> carried_riders;
  std::vector<Grain> grains;
  /// One for each grain, if the sand has colour.
  std::vector<Rgb> grain_colors;

  /// Of sand that has no simulation, such as the result of `settle`. It has the `height` and `sand` layers.
  [[nodiscard]] static Snapshot of_still(Scene const& scene, Field<Quanta> quanta);

  /// The surface in an area, with the sand over buried objects.
  [[nodiscard]] Field<Quanta> quanta_in(Rect area) const;
  void fill_heights(Rect area, float* heights) const;
  [[nodiscard]] Field<float> heights_in(Rect area) const;

  /// Those from column `left` up to `right`.
  [[nodiscard]] std::span<CarriedCell const> carried_in_row(int y, int left = 0, int right = INT32_MAX) const;
  /// Calls `visit` with each of them in an area, and with its number among the area's cells.
  template <typename Function>
  void for_carried(Rect area, Function visit) const {
    for (int y = area.top; y < area.bottom && !carried.empty(); ++y) {
      for (CarriedCell const& cell : carried_in_row(y, area.left, area.right))
        visit(cell, std::size_t{1} * (y - area.top) * area.size().width + cell.x - area.left);
    }
  }
  [[nodiscard]] float height_of(CarriedCell const& cell) const {
    float const input = (*scene->first().surface)(cell.x, cell.y);
    return std::isnan(input) ? static_cast<float>(scene->codec().to_height(cell.surface))
                             : scene->codec().decode(cell.surface, input);
  }

  /// One of the captured layers. All ranks must ask together, and the snapshot must outlive the answer.
  [[nodiscard]] AreaFiller filler(Layer const& layer) const;
  [[nodiscard]] Image image(Layer const& layer) const {
    return Image::of(filler(layer), scene->cells(), layer.channels);
  }
};

/// A snapshot's heights for working out slopes, which on a rank's band take a row of each neighbouring one.
class Surface {
 public:
  /// All ranks must make theirs together.
  explicit Surface(Snapshot const& snapshot);

  /// Those of an area, and of the ring around it as far as the map goes.
  struct Part {
    Field<float> heights;
    /// Where the area's first cell is among them.
    int left = 0;
    int top = 0;
  };
  [[nodiscard]] Part around(Rect area) const;

 private:
  Snapshot const* snapshot_;
  /// Empty at the map's border.
  std::vector<float> above_, below_;
};

/// A copy of a plane that rides on the sand.
class Rider {
 public:
  Rider() = default;
  Rider(Board const& board, PlaneOf<float> const& plane, Rect window)
      : plane_(&plane), ground_(board.copy(plane, window)) {}

  /// Its values on the surface that the heights show, or with `on_objects` on all the sand that objects
  /// carry.
  [[nodiscard]] Field<float> in(Snapshot const& snapshot, Rect area, bool on_objects = false) const;

 private:
  Plane const* plane_ = nullptr;
  PlaneCopy<float> ground_;
};

/// A layer of the ground, with `value_of` the sand on top wherever an object is buried.
[[nodiscard]] CapturedLayer over_buried_objects(CapturedLayer ground,
                                                std::function<float(CarriedCell const&)> value_of);

/// `last` is from the simulation's last snapshot, or empty.
[[nodiscard]] Snapshot take_snapshot(Simulation& simulation, std::vector<Layer const*> const& layers,
                                     HeightsCopy last = {});
/// One whose layers can be asked only for cells within the window, and which has no grains.
[[nodiscard]] Snapshot take_window(Simulation& simulation, std::vector<Layer const*> const& layers,
                                   Rect window);

}  // namespace slipface
