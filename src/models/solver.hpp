#pragma once

#include "engine/engine.hpp"
#include "models/speed_up.hpp"

namespace slipface {

/// Runs a model on a device, in quanta. Fields have the size of the sandbox.
class Solver : public Engine {
 public:
  Solver(Device& device, Sandbox const& sandbox, Tuning tuning);

  /// Sets a control that the sandbox uses, in the form that a Sandbox holds it. Where new bedrock stands
  /// above the surface it lifts the surface, which the ledger counts as added.
  void set(Plane const& plane, AnyField const& values);

  /// For the steps that follow, whose `in_frame` then counts from the stride's first.
  void set_stride(Stride const& stride);

  // For a model in which wind carries sand.

  void set_breeze(Breeze const& breeze);
  /// Has the wind follow the present shape of a whole map.
  void feel_ground();
  [[nodiscard]] SpeedUp& speed_up() { return speed_up_.value(); }

  [[nodiscard]] Field<Quanta> heights() const;
  /// Empty under other models.
  [[nodiscard]] Field<Quanta> airborne() const;
  /// The most that the source changes a cell by in a frame.
  [[nodiscard]] Quanta greatest_source() const { return greatest_source_; }
  [[nodiscard]] bool at_rest() { return survey() == 0; }
  /// The sandbox without its fields.
  [[nodiscard]] Sandbox const& outline() const { return outline_; }

 private:
  void open_edges(Sandbox const& sandbox);
  void set_bedrock(Field<Quanta> const& bedrock);
  void set_mobility(Field<float> const& mobility);
  void set_repose(Field<float> const& steps);
  void set_source(Field<Quanta> const& per_frame);
  void update_constants();

  Sandbox outline_;
  Quanta greatest_source_ = 0;
  std::optional<SpeedUp> speed_up_;
};

/// The planes and passes that a sandbox needs.
[[nodiscard]] Rule rule_for(Sandbox const& sandbox);

/// A stored height without the flag that makes the cell a wall.
[[nodiscard]] constexpr Quanta without_wall(Quanta stored) {
  return stored >= wall_offset / 2 && stored != no_ground ? stored - wall_offset : stored;
}

}  // namespace slipface
