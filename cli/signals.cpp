// OpenCL drivers install handlers of their own whenever they like. So the signals are blocked in every
// thread, where no handler can see them, and one thread waits for them.

#include "signals.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <thread>

#include "base/error.hpp"
#include "base/memory.hpp"

namespace slipface::cli {
namespace {

struct SignalState {
  std::atomic<bool> polled = false;
  std::atomic<int> received = 0;
};

SignalState& signal_state() {
  static SignalState state;
  return state;
}

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  return signals;
}

void die_by(int number) {
  sigset_t const signals = stop_signals();
  static_cast<void>(std::signal(number, SIG_DFL));
  pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  static_cast<void>(std::raise(number));
}

}  // namespace

void watch_signals() {
  sigset_t blocked = stop_signals();
  // A file-size limit or a closed log is then an error from write, and no sudden death.
  sigaddset(&blocked, SIGXFSZ);
  sigaddset(&blocked, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &blocked, nullptr);
  std::thread([] {
    sigset_t const signals = stop_signals();
    for (int number = 0; sigwait(&signals, &number) == 0;) {
      bool const insists = signal_state().received.exchange(number) == SIGINT && number == SIGINT;
      if (insists || !signal_state().polled) die_by(number);
    }
  }).detach();
}

void report_starvation() {
  if (!address_space_is_limited()) return;
  struct sigaction action {};
  action.sa_handler = [](int) {
    constexpr std::string_view message =
        "slipface: error: the job failed under its limit on memory, most likely by running out.\n"
        "  Raise the limit; an OpenCL driver alone reserves about 1 GB.\n";
    [[maybe_unused]] auto const written = write(STDERR_FILENO, message.data(), message.size());
    _exit(static_cast<int>(Fault::device));
  };
  for (int const number : {SIGABRT, SIGSEGV, SIGBUS}) sigaction(number, &action, nullptr);
}

bool stop_requested() {
  signal_state().polled = true;
  return signal_state().received != 0;
}

void die_if_signalled() {
  if (int const number = signal_state().received; number != 0) die_by(number);
}

}  // namespace slipface::cli
