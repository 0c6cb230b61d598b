#pragma once

#include "engine/engine.hpp"
#include "models/sandbox.hpp"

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

  [[nodiscard]] Field<Quanta> heights() const;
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
};

/// The planes and passes that a sandbox needs.
[[nodiscard]] Rule rule_for(Sandbox const& sandbox);

/// A stored height without the flag that makes the cell a wall.
[[nodiscard]] constexpr Quanta without_wall(Quanta stored) {
  return stored >= wall_offset / 2 && stored != no_ground ? stored - wall_offset : stored;
}

}  // namespace slipface
