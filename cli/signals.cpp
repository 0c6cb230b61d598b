// OpenCL drivers install handlers of their own whenever they like. So the signals are blocked in every
// thread, where no handler can see them, and one thread waits for them.

#include "signals.hpp"

#include <atomic>
#include <csignal>
#include <thread>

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

bool stop_requested() {
  signal_state().polled = true;
  return signal_state().received != 0;
}

void die_if_signalled() {
  if (int const number = signal_state().received; number != 0) die_by(number);
}

}  // namespace slipface::cli
