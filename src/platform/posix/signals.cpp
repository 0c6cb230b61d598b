// OpenCL drivers install handlers of their own whenever they like. So the signals are blocked in every
// thread, where no handler can see them, and one thread waits for them.

#include <unistd.h>
#include <array>
#include <atomic>
#include <chrono>
#include <csignal>
#include <thread>
#include <utility>

#include "platform/restart.hpp"
#include "platform/signals.hpp"
#include "platform/terminal.hpp"

namespace slipface::platform {
namespace {

struct SignalState {
  std::atomic<bool> polled = false;
  std::atomic<int> received = 0;
  std::string_view crash_message;
  int crash_code = 1;
  std::atomic<bool> catches_aborts = false;
  std::atomic<bool> catches_crashes = false;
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

/// LLVM puts in handlers of its own when it first compiles, and under those an abort ends the process. So
/// this is done again and again.
void catch_crashes() {
  struct sigaction action {};
  action.sa_handler = [](int) {
    restart_if_building();
    print(Stream::errors, signal_state().crash_message);
    _exit(signal_state().crash_code);
  };
  action.sa_flags = SA_ONSTACK;
  if (signal_state().catches_aborts) sigaction(SIGABRT, &action, nullptr);
  if (!signal_state().catches_crashes) return;
  for (int const number : {SIGSEGV, SIGBUS, SIGILL, SIGTRAP}) sigaction(number, &action, nullptr);
}

/// Negative if none has come after a moment.
int next_signal(sigset_t const& signals) {
#ifdef __APPLE__
  // It has no wait with a limit, and its driver compiles in another process.
  int number = -1;
  sigwait(&signals, &number);
  return number;
#else
  constexpr timespec pause{.tv_nsec = 4'000'000};
  return sigtimedwait(&signals, nullptr, &pause);
#endif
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
    std::chrono::steady_clock::time_point last;
    for (;; catch_crashes()) {
      int const number = next_signal(signals);
      if (number < 0) continue;
      // `timeout` signals both the process and its group, which is one request and not two.
      auto const now = std::chrono::steady_clock::now();
      bool const is_echo = now - std::exchange(last, now) < std::chrono::milliseconds(50);
      bool const insists = signal_state().received.exchange(number) == SIGINT && number == SIGINT && !is_echo;
      if (insists || !signal_state().polled) die_by(number);
    }
  }).detach();
}

void exit_on_crash(Crashes which, std::string_view message, int code) {
  // Under a limit on memory the crash may be that the stack cannot grow, so the handler gets one of its own.
  static std::array<char, 1 << 17> memory{};
  stack_t stack{};
  stack.ss_sp = memory.data();
  stack.ss_size = memory.size();
  sigaltstack(&stack, nullptr);
  signal_state().crash_message = message;
  signal_state().crash_code = code;
  signal_state().catches_aborts = true;
  signal_state().catches_crashes = which == Crashes::all;
  catch_crashes();
}

bool stop_requested() {
  signal_state().polled = true;
  return signal_state().received != 0;
}

void die_if_signalled() {
  if (int const number = signal_state().received; number != 0) die_by(number);
}

}  // namespace slipface::platform
