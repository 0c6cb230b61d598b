#include "device/timeline.hpp"

namespace slipface {

cl::Event* Timeline::expect(TraceEvent what) {
  constexpr std::size_t commands_a_collection = 1024;
  if (pending_.size() % commands_a_collection == commands_a_collection - 1) collect();
  pending_.push_back({std::move(what), std::chrono::steady_clock::now()});
  return &pending_.back().event;
}

void Timeline::collect() {
  for (; !pending_.empty(); pending_.pop_front()) {
    auto const& [what, queued, event] = pending_.front();
    // The driver has refused this command.
    if (event() == nullptr) continue;
    cl_int const state = event.getInfo<CL_EVENT_COMMAND_EXECUTION_STATUS>();
    if (state > CL_COMPLETE) return;
    if (state != CL_COMPLETE) continue;
    // The device has a clock of its own. The moment of queueing is known on both clocks, and ties them.
    cl_ulong const queued_on_device = event.getProfilingInfo<CL_PROFILING_COMMAND_QUEUED>();
    cl_ulong const began = event.getProfilingInfo<CL_PROFILING_COMMAND_START>();
    cl_ulong const ended = event.getProfilingInfo<CL_PROFILING_COMMAND_END>();
    auto const between = [](cl_ulong first, cl_ulong last) {
      return std::chrono::nanoseconds(last > first ? last - first : 0);
    };
    // That tie jitters, and the commands of an in-order queue never overlap.
    Instant const start = std::max<Instant>(queued + between(queued_on_device, began), last_end_);
    last_end_ = start + between(began, ended);
    trace_.add(what, start, last_end_);
  }
}

}  // namespace slipface
