#pragma once

#include <deque>
#include <string>
#include <vector>

#include "device/opencl.hpp"

namespace slipface {

/// Bounds what a queue holds, without letting it run dry.
///
/// Commands are counted in batches, each closed by a marker. Only when too many batches are unfinished does
/// the host wait, and then for the oldest, while the device goes on with the others.
class Backlog {
 public:
  /// `wait` blocks until an event has happened.
  Backlog(cl::CommandQueue queue, std::function<void(cl::Event const&)> wait)
      : queue_(std::move(queue)), wait_(std::move(wait)) {}

  /// Keeps `bytes` until the next command that is counted is done.
  [[nodiscard]] void const* hold(std::vector<char> bytes);
  void count_command();
  /// Waits for all that was queued before the last call of this.
  void catch_up();
  /// Call when a blocking call has emptied the queue.
  void clear();

 private:
  struct Batch {
    cl::Event end;
    int commands = 0;
    std::size_t bytes = 0;
    std::vector<std::vector<char>> held;
  };

  cl::Event close_batch();
  void wait_for(cl::Event const& event) const;

  cl::CommandQueue queue_;
  std::function<void(cl::Event const&)> wait_;
  std::deque<Batch> closed_;
  Batch open_;
  cl::Event last_call_;
};

}  // namespace slipface
