#pragma once

#include <map>

#include "solver/solver.hpp"

namespace slipface {

class Scene;

/// Named pieces of a simulation's state, as bytes.
using StateParts = std::map<std::string, std::string>;

/// Copies a part into `bytes`. Refuses one that is missing, or of another size.
void load_part(StateParts const& state, std::string_view name, std::span<std::byte> bytes);

/// How far something at a Demand's `contact_speed` may move in a step.
inline constexpr double cells_a_step = 0.25;

/// What the next steps must keep up with, besides the sand's own motion.
struct Demand {
  /// The speed of the fastest ball or collider, in world units a second. Unset if they all stand still.
  std::optional<double> contact_speed;
  /// The most that a source changes a cell by in a frame.
  Quanta source = 0;
  /// What a survey has found of sand that is not on the board, in the same measure.
  std::int32_t unrest = 0;
  /// A process waits for the device at each stride, so strides should be as long as they safely can.
  bool waits = false;
  /// The share of the frame at which a process needs a new stride.
  double until = 1;
};

/// How far a simulation has come. A checkpoint holds its bytes.
struct Moment {
  Stride stride;
  /// How many of the stride's steps have been taken.
  std::int32_t steps_done = 0;
  std::int32_t frames_begun = 0;

  /// The share of the frame that is over, `ahead` steps from now.
  [[nodiscard]] double share(double ahead = 0) const;
  [[nodiscard]] bool within_frame() const { return frames_begun > 0 && share() < 1; }
  /// At the start of the stride that the next step belongs to.
  [[nodiscard]] double stride_share() const { return share(steps_left() > 0 ? -steps_done : 0); }
  [[nodiscard]] int steps_left() const { return stride.steps - steps_done; }
};

/// Cuts frames into strides, which are runs of equal steps. Every schedule and device must cut a frame alike.
class Clock {
 public:
  Clock() = default;
  Clock(Clock const&) = delete;
  Clock& operator=(Clock const&) = delete;
  virtual ~Clock() = default;

  [[nodiscard]] Moment const& now() const { return now_; }
  void set(Moment const& moment) { now_ = moment; }
  void begin_frame();
  /// Starts the next stride. Call it whenever the last one has no steps left.
  void begin_stride(Demand const& demand);
  void count(int steps) { now_.steps_done += steps; }

  /// Refuses sand that has left its range, and a given --substeps that would not keep up from now on.
  virtual void check(Demand const& /*demand*/) {}
  /// Refuses steps that were queued without waiting to see that they were stable.
  virtual void check_queued_steps() {}
  /// How many steps the first so many frames would take if that demand lasted. With `will_move`, sand that is
  /// at rest is taken to be moving. Refuses a shot that would be too long, or unstable.
  [[nodiscard]] virtual double steps_in(int frames, Demand const& demand, bool will_move) = 0;

 protected:
  /// A stride with no steps, for the start of a frame. Frames count from 1.
  [[nodiscard]] virtual Stride opening_stride(int frame) = 0;
  /// Gives steps to a stride, whose first tick has been set.
  virtual void plan(Stride& stride, Demand const& demand) = 0;

 private:
  Moment now_;
};

/// What is known of a model's clock before there is a simulation.
struct ClockKind {
  std::unique_ptr<Clock> (*make)(Solver& solver, Scene const& scene);
  /// A frame's steps follow from --frame-time, so frames differ. Otherwise each has --substeps of them.
  bool keeps_time = false;
  /// Frames last so long that balls could not follow them, and keep to --fps instead.
  bool is_time_lapse = false;
  /// How a user could shorten a shot of very many steps.
  std::string_view advice_if_long;
  /// For `settle`, which has no frames: the next stride, given the greatest unrest and the steps taken so
  /// far. Null if the sand never comes to rest.
  Stride (*stride_toward_rest)(Sandbox const& sandbox, std::int32_t unrest,
                               std::uint32_t steps_taken) = nullptr;
};

/// Every frame has --substeps equal steps.
extern ClockKind const substep_clock;

/// A frame of --substeps ticks, with none of its steps planned.
[[nodiscard]] Stride unplanned_frame(Settings const& settings);

/// Adds the moment to a state, unless it follows from the count of steps.
void save_moment(Moment const& now, Settings const& settings, StateParts& state);
/// How far a state that was saved after so many steps has come.
[[nodiscard]] Moment moment_of(StateParts const& state, std::uint32_t steps, Settings const& settings);

}  // namespace slipface
