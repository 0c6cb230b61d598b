#pragma once

#include <array>
#include <cmath>
#include <memory>
#include <vector>

#include "grid/field.hpp"
#include "models/parameters.hpp"

namespace slipface {

struct Ball {
  /// Right and down the picture from the top-left corner, and the height of the centre.
  std::array<double, 3> position{};
  double radius = 1;
  double mass = 1;
  std::array<double, 3> velocity{};
};

/// Rounded to a float, since maths libraries differ in the last bit of a double.
[[nodiscard]] inline double slope_of(double angle_degrees) {
  return static_cast<float>(std::tan(radians(angle_degrees)));
}

/// How the sand behaves, in world units.
struct Settings {
  Physics physics;
  double slope = slope_of(34);
  /// The most that noise adds to or takes from the angle of repose, in degrees.
  double angle_noise = 0;
  /// Unset for a sixteenth of the map's longer side.
  std::optional<double> noise_size;
  /// Puts bedrock this far under the input.
  std::optional<double> sand_depth;
  int substeps = 20;
  double frames_per_second = 24;
  double emit_rate = 1;
  /// Where there is no map of it.
  double compress = 0;
  /// How far a piece of a collider may move in a frame and still be the same piece; see `motion_between`.
  std::optional<double> collider_reach;
  double eta = 1;
  double density = 1600;
  std::vector<Ball> balls;
};

using Map = std::shared_ptr<Field<float> const>;
struct ColliderShape;

/// The inputs of one frame, in world units and all of one size. Null for a control that is not in use. A map
/// that does not change keeps its pointer from frame to frame.
struct Maps {
  /// NaN where there is no data.
  Map surface;
  /// NaN where there is none.
  Map bedrock;
  Map mask;
  /// In degrees; NaN for the scene's own.
  Map angles;
  Map emit;
  /// In newtons a cell.
  Map force;
  Map compress;
  std::vector<std::shared_ptr<ColliderShape const>> colliders;
  bool surface_is_animated = false;
  bool angles_are_animated = false;
};

/// Whether anything but its own weight acts on the sand.
[[nodiscard]] inline bool is_driven(Settings const& settings, Maps const& maps) {
  return maps.surface_is_animated || maps.emit || maps.force || !maps.colliders.empty() ||
         !settings.balls.empty();
}

/// Angle maps and noise are held within these.
inline constexpr double least_mapped_angle = 1;
inline constexpr double greatest_mapped_angle = 89;

}  // namespace slipface
