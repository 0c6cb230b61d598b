#pragma once

#include <memory>

#include "grid/affine.hpp"
#include "grid/band.hpp"
#include "scene/controls.hpp"

namespace slipface {

/// A value that has been handed over, and that no one can change any more. Copies share it, so whether it is
/// the same as the last frame's costs nothing to tell. To change it, hand over another.
template <typename T>
class Sealed {
 public:
  Sealed() = default;
  /// `name` is for messages.
  explicit Sealed(T value, std::string name = "")
      : value_(std::make_shared<T const>(std::move(value))), name_(std::move(name)) {}

  T const& operator*() const { return *value_; }
  T const* operator->() const { return value_.get(); }
  explicit operator bool() const { return value_ != nullptr; }
  bool operator==(Sealed const& other) const { return value_ == other.value_; }
  [[nodiscard]] std::string name_or(std::string_view other) const {
    return name_.empty() ? std::string(other) : name_;
  }

 private:
  std::shared_ptr<T const> value_;
  std::string name_;
};

using Map = Sealed<Field<float>>;

/// A collider on one frame: a mesh in the map's coordinates, or else a map of underside heights.
struct ColliderShape {
  Mesh mesh;
  /// NaN where there is no object.
  Field<float> underside;
};

using Shape = Sealed<ColliderShape>;

/// Where a host has put a rigid collider: its mesh is turned and then moved, in the axes of a mesh file.
struct RigidPose {
  Quaternion turn;
  Point move{};
  /// Of the sand before it yields, in newtons a metre. With 0 it yields to the least motion.
  double stiffness = 0;

  [[nodiscard]] Point operator()(Point const& point) const { return sum_of(turn(point), move); }
};

/// A stretch of a collider's way, over which it goes straight from one shape to another.
struct MotionSegment {
  Shape from, to;
  /// The shares of the frame at which it has those shapes. In slow motion they lie beyond the frame.
  double start = 0;
  double end = 1;
  /// At those shares, for a collider that a host poses. Both shapes are then the same.
  std::optional<std::array<RigidPose, 2>> poses;

  /// How much of it is over at a share of the frame.
  [[nodiscard]] double share_at(double frame_share) const {
    return std::clamp((frame_share - start) / (end - start), 0.0, 1.0);
  }
  [[nodiscard]] double frames() const { return end - start; }
};

/// The inputs of one frame, in world units and all of one size.
struct Maps {
  /// NaN where there is no data.
  Map surface;
  std::map<Control const*, Map> controls;
  std::vector<Shape> colliders;
  /// The way to those shapes, for each collider that does not come straight from the frame before.
  std::map<std::size_t, std::vector<MotionSegment>> ways;
  /// Of the colliders that a host poses.
  std::map<std::size_t, RigidPose> poses;
  /// The same on every frame. Empty for a steady wind.
  Sealed<WindRecord> wind;
  /// Fixed point is chosen on the first frame, so these must be said then.
  bool surface_is_animated = false;
  bool angles_are_animated = false;
  /// A host may ask for the forces on colliders, whatever the options say.
  bool keeps_forces = false;
  /// Set if the maps are only a rank's band.
  std::optional<Band> share;

  [[nodiscard]] Band band() const { return share.value_or(Band{surface->size()}); }

  /// Empty for a control that is not in use.
  [[nodiscard]] Map const& operator[](Control const& control) const;
  Maps& set(Control const& control, Field<float> values);
};

/// The way of a collider through the frame that leads from `before` to `maps`.
[[nodiscard]] std::vector<MotionSegment> segments_of(Maps const& before, Maps const& maps,
                                                     std::size_t collider);

/// The cells in which a control's map differs between two frames.
[[nodiscard]] Rect changed_area(Control const& control, Maps const& before, Maps const& maps);

/// A checksum of the values of every map, without meshes and the wind. Valid on rank 0 only.
[[nodiscard]] std::uint64_t digest_of(Maps const& maps, std::uint64_t seed);

/// Refuses the maps of a first frame unless they are whole and of one size.
void check_first_maps(Maps const& maps);
/// Refuses those of a later frame likewise, and also if they use other controls than the frame before.
void check_next_maps(Maps const& maps, Maps const& before);

}  // namespace slipface
