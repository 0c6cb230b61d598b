#pragma once

#include <memory>

#include "engine/board.hpp"
#include "engine/tuning.hpp"

namespace slipface {

/// A run of steps within one frame.
struct Steps {
  std::uint32_t first = 0;    ///< counted from the start of the simulation; seeds the random picks
  std::int32_t in_frame = 0;  ///< the first one's place in its frame, or in its stride
  std::int32_t count = 1;
};

/// An order in which to visit cells. All give the same bits.
class Schedule {
 public:
  Schedule() = default;
  Schedule(Schedule const&) = delete;
  Schedule& operator=(Schedule const&) = delete;
  virtual ~Schedule() = default;

  [[nodiscard]] virtual int most_steps() const = 0;
  /// Queues up to `most_steps` steps. They leave the ghost cells of the evolving planes out of date.
  virtual void run(Board& board, Steps steps) = 0;
  /// The source of this schedule's program, and how many cells its kernels take at a time.
  [[nodiscard]] virtual std::string const& program() const = 0;
  [[nodiscard]] virtual int lanes() const { return 1; }
};

[[nodiscard]] std::unique_ptr<Schedule> make_two_pass(Board& board);
[[nodiscard]] std::unique_ptr<Schedule> make_strips(Board& board, Tuning tuning);
[[nodiscard]] std::unique_ptr<Schedule> make_tiles(Board& board);

/// How `tiles` would run a rule on a device.
struct TilePlan {
  std::string program;
  /// The cells that a group keeps. It computes those of a halo too.
  Size tile;
  int items = 0;
  int cells_an_item = 0;
  /// In a launch.
  int steps = 0;
};
[[nodiscard]] TilePlan plan_tiles(DeviceInfo const& device, Rule const& rule);
[[nodiscard]] std::string two_pass_program(Rule const& rule);
/// With its survey.
[[nodiscard]] Program strips_program(DeviceInfo const& device, Rule const& rule, Tuning tuning);
/// Whether the device can take a rule in strips. If not, it gets tiles.
[[nodiscard]] bool takes_strips(DeviceInfo const& device, Rule const& rule);

/// Strips on a CPU, and tiles elsewhere.
[[nodiscard]] inline ScheduleKind usual_schedule(DeviceInfo const& device) {
  return device.kind == DeviceKind::cpu ? ScheduleKind::strips : ScheduleKind::tiles;
}

}  // namespace slipface
