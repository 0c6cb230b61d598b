// A record of where a job's time goes, in the Trace Event Format that Perfetto and Chrome open.
#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <optional>

#include "base/atomic_file.hpp"

namespace slipface {

using Instant = std::chrono::steady_clock::time_point;

/// What took some time, and who did it.
struct TraceEvent {
  /// The row that a viewer draws it in, such as "device". Events of one track must not overlap, unless one
  /// lies within the other.
  std::string track;
  /// Its kind, such as "launch" or "wait".
  std::string_view category;
  std::string name;
  /// Numbers that a viewer shows with it, such as its bytes.
  std::map<std::string_view, std::int64_t> amounts;
};

/// Any thread may add to it. Events stream to the file, so a long job needs no more memory than a short one.
class Trace {
 public:
  Trace() = default;
  Trace(Trace const&) = delete;
  Trace& operator=(Trace const&) = delete;
  /// Finishes the file if it can, so that a job that has failed still leaves its trace.
  ~Trace();

  /// Events are held in memory until this is called, which lets a job check its file names first.
  void open(Path const& path);
  /// Never throws: `finish` reports a failure to write.
  void add(TraceEvent const& event, Instant start, Instant end) noexcept;
  /// Puts the file in place. Later events are dropped.
  void finish();

 private:
  void append(TraceEvent const& event, Instant start, Instant end);

  std::mutex mutex_;
  Instant origin_ = std::chrono::steady_clock::now();
  std::map<std::string, std::size_t> tracks_;
  std::string unwritten_;
  std::optional<AtomicFile> file_;
  std::exception_ptr failure_;
  bool is_finished_ = false;
};

/// Adds an event that lasts as long as this object does. With a null trace it does nothing.
class TraceSpan {
 public:
  TraceSpan(Trace* trace, TraceEvent event) : trace_(trace), event_(std::move(event)) {}
  TraceSpan(TraceSpan const&) = delete;
  TraceSpan& operator=(TraceSpan const&) = delete;
  ~TraceSpan() {
    if (trace_ != nullptr) trace_->add(event_, start_, std::chrono::steady_clock::now());
  }

 private:
  Trace* trace_;
  TraceEvent event_;
  Instant start_ = std::chrono::steady_clock::now();
};

}  // namespace slipface
