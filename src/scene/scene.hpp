#pragma once

#include "grid/statistics.hpp"
#include "scene/maps.hpp"

namespace slipface {

/// A user's settings and first maps, checked, with the way from their world units to quanta and back. The
/// codec depends on those alone, so jobs for different frames of one shot agree. What does not fit is an
/// InputError.
class Scene {
 public:
  /// `range` is that of the first surface, if it is known already.
  Scene(Settings settings, Maps first, CellSize cell = {}, std::optional<Statistics> range = {});

  /// With the defaults that depend on the maps filled in.
  [[nodiscard]] Settings const& settings() const { return settings_; }
  [[nodiscard]] Model const& model() const { return *settings_[param::model]; }
  [[nodiscard]] Maps const& first() const { return first_; }
  /// Has colliders start in these poses.
  void set_first_poses(std::map<std::size_t, RigidPose> poses) { first_.poses = std::move(poses); }
  [[nodiscard]] HeightCodec const& codec() const { return codec_; }
  [[nodiscard]] Band band() const { return first_.band(); }
  [[nodiscard]] Team team() const { return band().team; }
  /// Of the band, which every field here has.
  [[nodiscard]] Size size() const { return first_.surface->size(); }
  [[nodiscard]] Rect cells() const { return Rect::of(size()); }
  [[nodiscard]] CellSize cell() const { return cell_; }
  /// Of the first surface, on all ranks.
  [[nodiscard]] Statistics const& range() const { return range_; }
  /// The sum of its quanta on this rank.
  [[nodiscard]] std::int64_t first_quanta() const { return first_quanta_; }
  /// The least slope of repose on the first frame.
  [[nodiscard]] double least_slope() const { return least_slope_; }
  /// The drop over a cell's shorter side at that slope.
  [[nodiscard]] Quanta step_for(double slope) const;
  [[nodiscard]] Quanta repose_step() const { return step_for(repose_slope(settings_)); }
  [[nodiscard]] bool has_bedrock() const { return first_[control::bedrock] || sand_depth_; }
  /// The volume of one quantum on one cell.
  [[nodiscard]] double quantum_volume() const { return codec_.quantum() * cell_.area(); }

  /// The first frame.
  [[nodiscard]] Sandbox sandbox() const;

  /// The same with a `maker` in place of its fields. The scene must outlive it.
  [[nodiscard]] Sandbox unmade_sandbox() const;
  /// The first surface.
  [[nodiscard]] Field<Quanta> heights(Rect area) const;
  /// For a control that has a plane.
  [[nodiscard]] AnyField encode(Control const& control, Field<float> const& map) const;
  [[nodiscard]] Field<Quanta> bedrock(Maps const& maps, Rect area) const;
  /// What each cell gains in the frame that leads from `before` to `maps`.
  [[nodiscard]] Field<Quanta> sources(Maps const& before, Maps const& maps, Rect area) const;

  /// The heights of an area in world units. A cell that sand has not touched has exactly its input's value.
  void decode(Quanta const* quanta, Maps const& maps, Rect area, float* heights) const;
  [[nodiscard]] Field<float> decode(Field<Quanta> const& heights, Maps const& maps) const;
  /// Turns such `values` into the depth of sand, in a scene with bedrock. `worn` is the rock that has
  /// weathered,
  /// or empty. Both fields are of the area.
  void heights_to_depths(Field<Quanta> const& heights, Field<Quanta> const& worn, Maps const& maps, Rect area,
                         float* values) const;

 private:
  class Rock;
  void choose_codec();
  [[nodiscard]] AnyField first_values(Plane const& plane, Rect area) const;

  Settings settings_;
  Maps first_;
  CellSize cell_;
  std::optional<double> sand_depth_;
  Statistics range_;
  double least_slope_ = 0;
  HeightCodec codec_;
  std::int64_t first_quanta_ = 0;
};

}  // namespace slipface
