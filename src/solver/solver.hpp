#pragma once

#include "engine/engine.hpp"
#include "solver/sandbox.hpp"

namespace slipface {

/// Runs a model on a device, in quanta. Fields have the size of the sandbox.
class Solver : public Engine {
 public:
  Solver(Device& device, Sandbox const& sandbox, Tuning tuning);

  /// Sets a control that the sandbox uses, in the form that a Sandbox holds it. Only the `changed` area is
  /// sent to the device, if that is known. Where new bedrock stands above the surface it lifts the surface,
  /// which the ledger counts as added.
  void set(Plane const& plane, AnyField const& values, std::optional<Rect> changed = {});
  /// For the steps that follow, whose `in_frame` then counts from the stride's first.
  void set_stride(Stride const& stride);
  /// Likewise, for a model in which wind carries sand.
  void set_breeze(Breeze const& breeze);

  [[nodiscard]] Field<Quanta> heights() const;
  /// The sum of a plane over the cells of an area that have data. It is read a few rows at a time.
  [[nodiscard]] std::int64_t total_of(PlaneOf<Quanta> const& plane, Rect area) const;
  [[nodiscard]] std::int64_t total_of(PlaneOf<Quanta> const& plane) const {
    return total_of(plane, board().cells());
  }
  /// The most that the source changes a cell by in a frame.
  [[nodiscard]] Quanta greatest_source() const { return greatest_source_; }
  [[nodiscard]] bool at_rest() { return survey() == 0; }
  /// The sandbox without its fields.
  [[nodiscard]] Sandbox const& outline() const { return outline_; }

 private:
  /// Runs a kernel of kernels/rules/ground_edits.cl over an area of the map.
  template <typename... Args>
  void edit_heights(std::string const& kernel, Rect area, Args const&... arguments);
  void lift_onto_rock(Rect area);
  void find_least_step(Field<float> const& steps);
  /// Has the patches wake that a source acts on. `gains_in` gives its values in an area.
  void set_alarms(std::function<Field<Quanta>(Rect)> const& gains_in);
  void set_source(Field<Quanta> const& per_frame);
  void put(Plane const& plane, AnyField const& values, Rect area);
  void update_constants();

  Sandbox outline_;
  Quanta greatest_source_ = 0;
};

[[nodiscard]] std::string ground_edits_program();

/// The planes and passes that a sandbox needs.
[[nodiscard]] Rule rule_for(Sandbox const& sandbox);

/// A stored height without the flag that makes the cell a wall.
[[nodiscard]] constexpr Quanta without_wall(Quanta stored) {
  return stored >= wall_offset / 2 && stored != no_ground ? stored - wall_offset : stored;
}

}  // namespace slipface
