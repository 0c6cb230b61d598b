// OpenCL drivers install handlers of their own whenever they like. So the signals are blocked in every
// thread, where no handler can see them, and one thread waits for them.

#include <unistd.h>
#include <atomic>
#include <csignal>
#include <thread>

#include "platform/signals.hpp"

namespace slipface::platform {
namespace {

struct SignalState {
  std::atomic<bool> polled = false;
  std::atomic<int> received = 0;
  std::string_view crash_message;
  int crash_code = 1;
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

void exit_on_crash(std::string_view message, int code) {
  signal_state().crash_message = message;
  signal_state().crash_code = code;
  struct sigaction action {};
  action.sa_handler = [](int) {
    std::string_view const text = signal_state().crash_message;
    [[maybe_unused]] auto const written = write(STDERR_FILENO, text.data(), text.size());
    _exit(signal_state().crash_code);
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

}  // namespace slipface::platform
