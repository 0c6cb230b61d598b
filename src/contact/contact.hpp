#pragma once

#include "contact/body.hpp"
#include "contact/press.hpp"
#include "sim/layer.hpp"
#include "sim/process.hpp"

namespace slipface {

/// Presses a scene's bodies into its sand before each step, and remembers which cells anything has touched.
class Contact final : public Process {
 public:
  /// If it `throws`, displaced sand takes the speed of what moved it.
  Contact(Simulation& simulation, bool throws);

  void begin_frame(Maps const& before, Maps const& maps) override;
  void add_demand(Demand& demand) override;
  [[nodiscard]] int most_steps(Moment const& /*now*/) const override { return 1; }
  void before_steps(Moment const& now) override;
  /// Refuses a collider that leaves its sand nowhere to go.
  void end_frame() override;

  void save(StateParts& state) override;
  void load(StateParts const& state) override;
  void resume(Maps const& before, Maps const& maps, Moment const& now) override;

  /// A byte for each cell of the map, which is 1 where a collider or a ball has been.
  [[nodiscard]] Buffer const& touched() const { return touched_; }

 private:
  /// Puts the bodies where they are after so many more steps, and presses nothing.
  void place(Moment const& now, double steps_ahead);

  Simulation& simulation_;
  Stage stage_;
  Buffer touched_;
  std::vector<std::unique_ptr<Body>> colliders_;
  /// The colliders, after the bodies of other processes.
  std::vector<Body*> bodies_;
  /// Unset if there are no bodies.
  std::optional<Press> press_;
  /// Empty until they have first been placed.
  std::optional<PoseIndex> pose_;
};

/// 1 where a collider or a ball has been.
[[nodiscard]] Field<std::uint8_t> touched_cells(Simulation& simulation);

[[nodiscard]] Layer const& contact_layer();
[[nodiscard]] ProcessKind const& contact_process();
/// The same for a model with momentum.
[[nodiscard]] ProcessKind const& throwing_contact_process();

}  // namespace slipface
