#pragma once

#include "models/sandbox.hpp"

namespace slipface {

/// What the next steps must keep up with.
struct Demand {
  /// From a survey.
  std::int32_t unrest = 0;
  /// Of the fastest ball or collider, in world units a second. Unset if they all stand still.
  std::optional<double> contact_speed;
  /// The most that a source changes a cell by in a frame.
  Quanta source = 0;
};

/// How far a simulation has come. A checkpoint holds its bytes.
struct Moment {
  Stride stride;
  /// Of the stride's steps.
  std::int32_t steps_done = 0;
  std::int32_t frames_begun = 0;

  /// Under a model without a clock, whose frames are all alike.
  [[nodiscard]] static Moment after(std::uint32_t steps, int substeps);

  /// The share of the frame that is over, `ahead` steps from now.
  [[nodiscard]] double share(double ahead = 0) const;
  [[nodiscard]] bool within_frame() const { return frames_begun > 0 && share() < 1; }
  [[nodiscard]] int steps_left() const { return stride.steps - steps_done; }
};

/// Cuts frames into strides of equal steps.
///
/// For a model with a clock, a stride is a few steps that are as long as the fastest sand allows. That is
/// found in whole numbers, between the same steps on every schedule, so they all cut a frame alike.
class Clock {
 public:
  /// `fall` is the height from the highest sand or ball to the lowest ground, in world units.
  Clock(Sandbox const& outline, double fall);

  [[nodiscard]] Moment const& now() const { return now_; }
  void set(Moment const& moment) { now_ = moment; }

  void begin_frame();
  /// Call for a model with a clock, whenever the stride has no steps left.
  void plan(Demand const& demand);
  void count(int steps) { now_.steps_done += steps; }

  /// Refuses sand that has left its range, and a given --substeps that would not keep up.
  void check(Demand const& demand) const;
  /// How many steps a frame would take if that demand lasted.
  [[nodiscard]] double steps_a_frame(Demand const& demand) const;

 private:
  [[nodiscard]] double stable_step(Demand const& demand) const;

  Sandbox const* outline_;
  double fall_;
  double frame_seconds_;
  bool picks_steps_;
  Moment now_;
};

}  // namespace slipface
