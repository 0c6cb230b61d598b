#pragma once

#include <map>

#include "contact/balls.hpp"
#include "contact/motion.hpp"
#include "contact/press.hpp"
#include "models/solver.hpp"
#include "scene/volume.hpp"

namespace slipface {

/// Named pieces of a simulation's state, as bytes.
using StateParts = std::map<std::string, std::string>;

/// Sand, colliders and balls, moved through frames. A frame is `begin_frame` and then calls to `advance`
/// until it is over. How the steps are divided among the calls does not change the result.
///
/// A call that is refused for its arguments changes nothing. After any other error it refuses to go on.
class Simulation {
 public:
  /// `extras` are planes that only layers need, such as the flow.
  Simulation(Device& device, Scene scene, Tuning tuning = {}, std::set<Plane const*> extras = {});
  Simulation(Simulation const&) = delete;
  Simulation& operator=(Simulation const&) = delete;
  ~Simulation() = default;

  /// `maps` are the inputs at the frame's end.
  void begin_frame(Maps maps);
  /// Stops early at the end of the frame.
  void advance(int most_steps = INT32_MAX);
  [[nodiscard]] bool within_frame() const { return substeps_left_ > 0; }
  [[nodiscard]] std::uint32_t steps() const { return steps_; }

  [[nodiscard]] Scene const& scene() const { return scene_; }
  [[nodiscard]] Maps const& maps() const { return maps_; }
  [[nodiscard]] Solver& solver() { return solver_; }
  /// Throws unless the books balance.
  [[nodiscard]] Volume volume();
  [[nodiscard]] std::vector<Ball> balls();
  /// 1 where a collider or a ball has been.
  [[nodiscard]] Field<std::uint8_t> touched();
  /// The force map plus the balls' push; empty if the scene has neither.
  [[nodiscard]] Field<float> newtons();

  /// Everything that the inputs do not determine. Throws unless the books balance.
  [[nodiscard]] StateParts save();
  /// Takes up a state saved after `steps` steps, in a simulation that has not moved. `before` and `maps`
  /// are the inputs at the start and at the end of the frame of the last of those steps.
  void restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps);

 private:
  /// Runs `work`, and remembers if it fails part way.
  template <typename Work>
  void change(Work work);
  /// Brings the controls that hold for a whole frame from `old` to `maps_`.
  void update_controls(Maps const& old);
  void start_frame(Maps maps);
  [[nodiscard]] bool bedrock_moves(Maps const& old) const;
  void press_colliders(int substep);
  void end_frame();
  [[nodiscard]] Pose pose_at(double share) const;
  [[nodiscard]] std::vector<Plane const*> saved_planes() const;

  Scene scene_;
  Solver solver_;
  Maps maps_;
  Buffer touched_;
  std::optional<Press> press_;
  std::optional<Balls> balls_;
  std::vector<Motion> motions_;
  /// Whether each collider's motion is that of one standing still, which serves for later frames too.
  std::vector<bool> resting_;
  Pose pose_;
  /// Set when the frame ends.
  Field<Quanta> next_bedrock_;
  std::uint32_t steps_ = 0;
  int substeps_left_ = 0;
  bool broken_ = false;
};

}  // namespace slipface
