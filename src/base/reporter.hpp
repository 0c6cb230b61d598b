#pragma once

#include <exception>
#include <functional>
#include <string>

namespace slipface {

/// Thrown by a job that is asked to stop, and has nothing to save.
struct Stopped : std::exception {};

/// How the library talks to whoever drives it, since it never prints. The defaults say nothing.
struct Reporter {
  std::function<void(std::string const&)> note = [](std::string const&) {};
  std::function<void(std::string const&)> warn = [](std::string const&) {};
  /// Called with the share of the job that is done, from 0 to 1.
  std::function<void(double)> progress = [](double) {};
  /// Polled between pieces of work; true asks the job to save its state and return.
  std::function<bool()> stop_requested = [] { return false; };
};

}  // namespace slipface
