#include "base/trace.hpp"

#include <nlohmann/json.hpp>

namespace slipface {

Trace::~Trace() {
  try {
    finish();
  } catch (std::exception const&) {
    // A destructor has nobody to tell. A job that succeeds calls `finish` itself.
  }
}

void Trace::open(Path const& path) {
  std::scoped_lock const lock(mutex_);
  file_.emplace(path);
  file_->write(R"({"traceEvents":[)"
               "\n"
               R"({"ph":"M","pid":1,"name":"process_name","args":{"name":"slipface"}})");
}

void Trace::add(TraceEvent const& event, Instant start, Instant end) noexcept {
  std::scoped_lock const lock(mutex_);
  try {
    if (!failure_ && !is_finished_) append(event, start, end);
  } catch (...) {
    failure_ = std::current_exception();
  }
}

void Trace::append(TraceEvent const& event, Instant start, Instant end) {
  auto const put = [&](nlohmann::json const& object) { unwritten_.append(",\n").append(object.dump()); };
  auto const microseconds = [](auto time) { return std::chrono::duration<double, std::micro>(time).count(); };
  auto const [track, is_new] = tracks_.try_emplace(event.track, tracks_.size() + 1);
  if (is_new) {
    put({{"ph", "M"},
         {"pid", 1},
         {"tid", track->second},
         {"name", "thread_name"},
         {"args", {{"name", event.track}}}});
  }
  put({{"ph", "X"},
       {"pid", 1},
       {"tid", track->second},
       {"cat", event.category},
       {"name", event.name},
       {"ts", microseconds(start - origin_)},
       {"dur", microseconds(end - start)},
       {"args", event.amounts}});
  if (file_) file_->write(std::exchange(unwritten_, {}));
}

void Trace::finish() {
  std::scoped_lock const lock(mutex_);
  if (std::exchange(is_finished_, true) || !file_) return;
  if (failure_) std::rethrow_exception(failure_);
  file_->write(unwritten_ + "\n]}\n");
  file_->commit();
}

}  // namespace slipface
