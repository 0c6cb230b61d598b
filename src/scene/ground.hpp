// What the ground is made of, cell by cell.
#pragma once

#include "scene/maps.hpp"

namespace slipface {

class Scene;

/// The material on each cell of one frame. An option that was given wins over a map of wetness, and that over
/// the material's own value.
class GroundMaterial {
 public:
  GroundMaterial(Settings const& settings, Maps const& maps);

  /// The angle of repose in degrees, before noise.
  [[nodiscard]] double angle(std::size_t cell) const;
  [[nodiscard]] double density(std::size_t cell) const;
  /// In pascals.
  [[nodiscard]] double cohesion(std::size_t cell) const;
  /// The share of pressed ground that is lost while none has been packed.
  [[nodiscard]] double compress(std::size_t cell) const;
  /// The share of its depth that the ground can lose to packing in all. Unset for no limit.
  [[nodiscard]] std::optional<double> packing_limit() const { return packing_limit_; }
  [[nodiscard]] bool compress_varies() const { return compress_.map || compress_.follows_wetness; }

 private:
  struct Source {
    double value = 0;
    Map map;
    bool follows_wetness = false;
  };

  [[nodiscard]] double value_of(Source const& source, double MaterialFacts::*fact, std::size_t cell) const;

  Map wetness_;
  Source angle_, density_, cohesion_, compress_;
  std::optional<double> packing_limit_;
};

/// A plane that is worked out from several maps and options.
struct DerivedPlane {
  PlaneOf<float> const* plane;
  /// It is worked out again whenever one of these changes.
  std::vector<Control const*> maps;
  bool (*is_used)(Settings const& settings);
  std::function<Field<float>(Scene const& scene, Maps const& maps, Rect area)> derive;
};

[[nodiscard]] std::span<DerivedPlane const> derived_planes();

[[nodiscard]] bool repose_varies(Settings const& settings);
/// The slope of repose on each cell of an area, with its noise.
[[nodiscard]] Field<float> repose_slopes(Scene const& scene, Maps const& maps, Rect area);

}  // namespace slipface
