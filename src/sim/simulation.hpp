#pragma once

#include <map>

#include "base/files.hpp"
#include "contact/contacts.hpp"
#include "scene/volume.hpp"
#include "sim/weathering.hpp"

namespace slipface {

/// Named pieces of a simulation's state, as bytes.
using StateParts = std::map<std::string, std::string>;

/// How far a state that was saved after so many steps has come.
[[nodiscard]] Moment moment_of(StateParts const& state, std::uint32_t steps, Settings const& settings);

/// For a part that ranks hold in bands: what `restore` needs of the whole. What they `save`, put end to end,
/// is that whole. Unset for a part that each has all of.
[[nodiscard]] std::optional<ByteRange> share_of_part(std::string_view name, Band const& band);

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
  /// Takes so few steps that the caller can look for a wish to stop in between.
  void advance_briefly();
  [[nodiscard]] bool within_frame() const { return now().within_frame(); }
  [[nodiscard]] Moment const& now() const { return clock_.now(); }
  [[nodiscard]] std::uint32_t steps() const { return steps_; }

  [[nodiscard]] Scene const& scene() const { return scene_; }
  [[nodiscard]] Maps const& maps() const { return maps_; }
  [[nodiscard]] Solver& solver() { return solver_; }
  /// Throws unless the books balance.
  [[nodiscard]] Volume volume();
  /// Neither sand nor a ball that it bears moves, or is about to.
  [[nodiscard]] bool at_rest();
  /// How many steps the first so many frames take, if things go on moving as they do now. Refuses a shot that
  /// the wind would make too long, or unstable.
  [[nodiscard]] double steps_in(int frames);
  /// The rock that has turned to sand; empty without weathering.
  [[nodiscard]] Field<Quanta> worn() const { return weathering_ ? weathering_->worn() : Field<Quanta>(); }
  [[nodiscard]] std::vector<Ball> balls() { return contacts_.balls(); }
  [[nodiscard]] Ball ball(std::size_t index);
  /// Between frames. Refuses a place off the map, and a speed that the steps cannot follow.
  void throw_ball(std::size_t index, Point const& position, Point const& velocity);
  /// 1 where a collider or a ball has been.
  [[nodiscard]] Field<std::uint8_t> touched();
  /// The force map plus the balls' push; empty if the scene has neither.
  [[nodiscard]] Field<float> newtons();

  /// Everything that the inputs do not determine. Throws unless the books balance.
  [[nodiscard]] StateParts save();
  /// Takes up a state saved after `steps` steps, in a simulation that has not moved. `before` and `maps`
  /// are the inputs at the start and at the end of the frame of the last of those steps.
  void restore(StateParts const& state, std::uint32_t steps, Maps before, Maps maps);
  /// That is all that can differ before the first step.
  void restore_balls(StateParts const& state);

 private:
  /// Runs `work`, and remembers if it fails part way.
  template <typename Work>
  void change(Work work);
  /// Brings the controls that hold for a whole frame from `old` to `maps_`.
  void update_controls(Maps const& old);
  void start_frame(Maps maps);
  [[nodiscard]] bool bedrock_moves(Maps const& old) const;
  /// Less what has weathered.
  void set_bedrock(Field<Quanta> given);
  [[nodiscard]] Demand demand();
  void start_stride();
  void follow_stride();
  /// Refuses steps that were taken without waiting to see that they were stable.
  void check_strides();
  void take_steps(int count);
  void end_frame();
  [[nodiscard]] std::vector<Plane const*> saved_planes() const;

  Scene scene_;
  Solver solver_;
  Maps maps_;
  Contacts contacts_;
  Clock clock_;
  std::optional<Weathering> weathering_;
  /// Set when the frame ends.
  Field<Quanta> next_bedrock_;
  /// Of those steps, but for the unrest.
  std::vector<Demand> unchecked_;
  /// Cell steps, since the host last waited for the device.
  std::size_t queued_ = 0;
  std::uint32_t steps_ = 0;
  bool broken_ = false;
};

}  // namespace slipface
