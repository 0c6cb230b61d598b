// Windows tells of Ctrl-C, and of a console that closes, on a thread that it starts for the purpose.

#include "platform/signals.hpp"

#include <atomic>
#include <csignal>

#include "platform/restart.hpp"
#include "platform/terminal.hpp"
#include "platform/windows/api.hpp"

namespace slipface::platform {
namespace {

std::atomic<bool> is_polled = false;
std::atomic<bool> has_been_asked = false;
std::string_view crash_message;
int crash_code = 1;

/// Drivers may hang as they unload, so nothing is given the chance.
void end_process(UINT code) { TerminateProcess(GetCurrentProcess(), code); }

BOOL WINAPI on_console_event(DWORD event) {
  bool const insists = has_been_asked.exchange(true) && event == CTRL_C_EVENT;
  if (insists || !is_polled) end_process(STATUS_CONTROL_C_EXIT);
  // After any other event the process ends when this returns, or at the latest in five seconds.
  if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT) Sleep(INFINITE);
  return TRUE;
}

void on_crash(int /*signal*/) {
  restart_if_building();
  print(Stream::errors, crash_message);
  end_process(crash_code);
}

}  // namespace

void watch_signals() {
  // A dialog would hold a farm's machine until somebody came.
  SetErrorMode(SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX);
  SetConsoleCtrlHandler(on_console_event, TRUE);
}

void exit_on_crash(Crashes /*which*/, std::string_view message, int code) {
  crash_message = message;
  crash_code = code;
  // A driver with a C library of its own aborts without this hearing of it.
  static_cast<void>(std::signal(SIGABRT, on_crash));
}

bool stop_requested() {
  is_polled = true;
  return has_been_asked;
}

void die_if_signalled() {
  if (has_been_asked) end_process(STATUS_CONTROL_C_EXIT);
}

// Handlers are a list here, to which a driver can only add.
void HostSignals::reclaim() {}

}  // namespace slipface::platform
