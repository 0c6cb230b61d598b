#include "device/backlog.hpp"

#include <utility>

namespace slipface {
namespace {

constexpr int batch_commands = 512;
constexpr std::size_t batch_bytes = std::size_t{8} << 20U;
constexpr std::size_t most_batches = 16;
/// A batch may be one large transfer, so the count of batches does not bound this.
constexpr std::size_t most_bytes = most_batches * batch_bytes;

bool is_done(cl::Event const& event) {
  cl_int const state = event.getInfo<CL_EVENT_COMMAND_EXECUTION_STATUS>();
  check_status(std::min(state, CL_SUCCESS), "run a kernel");
  return state == CL_COMPLETE;
}

}  // namespace

void Backlog::wait_for(cl::Event const& event) const {
  if (event() != nullptr && !is_done(event)) wait_(event);
}

void const* Backlog::hold(std::vector<char> bytes) {
  open_.bytes += bytes.size();
  return open_.held.emplace_back(std::move(bytes)).data();
}

void Backlog::count_command() {
  if (++open_.commands >= batch_commands || open_.bytes >= batch_bytes) close_batch();
}

cl::Event Backlog::close_batch() {
  check_status(queue_.enqueueMarkerWithWaitList(nullptr, &open_.end), "queue a marker");
  check_status(queue_.flush(), "start its queue");
  closed_.push_back(std::exchange(open_, {}));
  std::size_t bytes = 0;
  for (Batch const& batch : closed_) bytes += batch.bytes;
  while (closed_.size() > 1 &&
         (closed_.size() > most_batches || bytes > most_bytes || is_done(closed_.front().end))) {
    wait_for(closed_.front().end);
    bytes -= closed_.front().bytes;
    closed_.pop_front();
  }
  return closed_.back().end;
}

void Backlog::catch_up() { wait_for(std::exchange(last_call_, close_batch())); }

void Backlog::clear() {
  closed_.clear();
  open_ = {};
  last_call_ = {};
}

}  // namespace slipface
