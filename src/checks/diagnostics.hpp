#pragma once

#include "base/trace.hpp"
#include "engine/tuning.hpp"
#include "parallel/team.hpp"

namespace slipface {
namespace param {

inline Parameter<Path> const profile{
    {.name = "profile",
     .group = &device_group,
     .help = "write a trace of every launch, transfer and wait, and of reading and writing, as JSON that "
             "Perfetto opens",
     .commands = "run settle pressure"},
    takes::path("FILE")};

inline Parameter<Path> const kernel_log{
    {.name = "kernel-log",
     .group = &device_group,
     .help = "write a checksum after each kernel, to find the first in which two devices differ; slow",
     .commands = "run devices"},
    takes::path("FILE")};

}  // namespace param

/// The files that tell how a job ran: --profile and --kernel-log. Of several ranks, only the first writes
/// them.
class Diagnostics {
 public:
  /// The trace's clock starts here. No file is touched until `open`.
  explicit Diagnostics(Settings const& settings, Team const& team = {});

  /// Null without --profile.
  [[nodiscard]] std::shared_ptr<Trace> const& trace() const { return trace_; }
  /// Returns what `work` does, and adds its time to the trace. The track is that of the calling thread.
  template <typename Function>
  auto timed(std::string_view category, std::string name, Function work, std::string track = "host") const {
    TraceSpan const span(trace_.get(), {std::move(track), category, std::move(name)});
    return work();
  }
  /// Those that will be written.
  [[nodiscard]] std::vector<Path> files() const;

  /// Call once those are known to be none of the job's other files, and the device has passed its checks.
  void open(Device& device) const;
  /// Waits for the device, and puts the files in place.
  void finish(Device& device) const;

 private:
  Path profile_, kernel_log_;
  std::shared_ptr<Trace> trace_;
};

}  // namespace slipface
