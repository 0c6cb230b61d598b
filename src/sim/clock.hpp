#pragma once

#include "sim/wind_steps.hpp"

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
/// For a model with momentum, a stride is a few steps that are as long as the fastest sand allows. That is
/// found in whole numbers, between the same steps on every schedule, so they all cut a frame alike.
///
/// Where wind carries sand, a frame has the wind's steps, and then as many in a calm as make up --substeps. A
/// stride lasts until the wind next feels the ground.
class Clock {
 public:
  Clock(Sandbox const& outline, Scene const& scene);

  [[nodiscard]] Moment const& now() const { return now_; }
  void set(Moment const& moment) { now_ = moment; }

  void begin_frame();
  /// Call for a model with a clock, whenever the stride has no steps left.
  void plan(Demand const& demand);
  /// Whether the plan is the same at any unrest that `check` lets pass, so that the check may come later.
  [[nodiscard]] bool is_fixed() const;
  void count(int steps) { now_.steps_done += steps; }

  /// Of the present stride, where wind carries sand.
  [[nodiscard]] Breeze breeze();
  /// Whether that stride begins with the wind feeling the ground.
  [[nodiscard]] bool feels_ground() const;
  /// The wind's steps in the present frame, or in the first if none has begun.
  [[nodiscard]] std::int64_t wind_steps() const { return wind_steps_of(std::max(1, now_.frames_begun)); }

  /// Refuses sand that has left its range, and a given --substeps that would not keep up.
  void check(Demand const& demand) const;
  /// How many steps the first so many frames would take if that demand lasted. Refuses a given --substeps
  /// that the wind would outrun in any of them.
  [[nodiscard]] double steps_in(int frames, Demand const& demand) const;

 private:
  [[nodiscard]] double steps_a_frame(Demand const& demand) const;
  /// Frames count from 1.
  [[nodiscard]] std::int64_t wind_steps_of(int frame) const;
  [[nodiscard]] std::int64_t first_wind_step() const;
  void require_steps(std::int64_t wind_steps) const;
  void plan_by_speed(Demand const& demand);
  [[nodiscard]] double stable_step(Demand const& demand) const;

  Sandbox const* outline_;
  /// From the highest sand or ball to the lowest ground, in world units.
  double fall_;
  double frame_seconds_;
  bool picks_steps_;
  std::optional<WindSteps> wind_;
  Moment now_;
};

}  // namespace slipface
