#pragma once

#include <deque>

#include "base/trace.hpp"
#include "device/opencl.hpp"

namespace slipface {

/// Puts the commands of a profiling queue into a trace, with the times at which the device ran them.
class Timeline {
 public:
  explicit Timeline(Trace& trace) : trace_(trace) {}

  /// Call just before a command is queued, and give the result to the driver as that command's event.
  [[nodiscard]] cl::Event* expect(TraceEvent what);
  /// Hands the commands that have finished to the trace. It never waits.
  void collect();

 private:
  struct Command {
    TraceEvent what;
    Instant queued;
    cl::Event event;
  };

  Trace& trace_;
  std::deque<Command> pending_;
  Instant last_end_;
};

}  // namespace slipface
