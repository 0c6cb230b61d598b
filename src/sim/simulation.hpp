#pragma once

#include <map>

#include "contact/balls.hpp"
#include "contact/motion.hpp"
#include "contact/press.hpp"
#include "scene/volume.hpp"

namespace slipface {

/// Named pieces of a simulation's state, as bytes.
using StateParts = std::map<std::string, std::string>;

/// Sand, colliders and balls, moved through frames. A frame is `begin_frame` and then calls to `advance`
/// until `substeps_left` is 0. How the substeps are divided among the calls does not change the result.
class Simulation {
 public:
  /// The encoder must outlive the simulation.
  Simulation(Device& device, SceneEncoder const& encoder, Tuning tuning, bool records_flow);
  Simulation(Simulation const&) = delete;
  Simulation& operator=(Simulation const&) = delete;
  ~Simulation() = default;

  /// `maps` are the inputs at the frame's end.
  void begin_frame(Maps maps);
  void advance(int substeps);
  [[nodiscard]] int substeps_left() const { return substeps_left_; }
  [[nodiscard]] std::uint32_t steps() const { return steps_; }

  [[nodiscard]] Maps const& maps() const { return maps_; }
  [[nodiscard]] Solver& solver() { return solver_; }
  [[nodiscard]] std::vector<Ball> balls();
  /// 1 where a collider or a ball has been.
  [[nodiscard]] Field<std::uint8_t> touched();
  /// The force map plus the balls' push; empty if the scene has neither.
  [[nodiscard]] Field<float> newtons();

  /// Everything that the inputs do not determine.
  [[nodiscard]] StateParts save();
  /// Takes up a state saved after `steps` substeps, in a simulation that has not moved. `before` and `maps`
  /// are the inputs at the start and at the end of the frame of the last of those substeps.
  void restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps);

 private:
  /// Brings the controls that hold for a whole frame from `old` to `maps_`.
  void update_controls(Maps const& old);
  [[nodiscard]] bool bedrock_moves(Maps const& old) const;
  void press_colliders(int substep);
  void end_frame();
  [[nodiscard]] Pose pose_at(double share) const;
  [[nodiscard]] std::map<std::string, Buffer> state_planes();

  SceneEncoder const* encoder_;
  Solver solver_;
  Maps maps_;
  Buffer touched_;
  std::optional<Contact> contact_;
  std::optional<Balls> balls_;
  std::vector<Motion> motions_;
  /// Whether each collider's motion is that of one standing still, which serves for later frames too.
  std::vector<bool> resting_;
  Pose pose_;
  /// Set when the frame ends.
  Field<Quanta> next_bedrock_;
  std::uint32_t steps_ = 0;
  int substeps_left_ = 0;
};

}  // namespace slipface
