#pragma once

#include <string_view>

namespace slipface::platform {

/// Takes over SIGTERM and SIGINT, or on Windows the console's events. Call it before any thread starts. Until
/// `stop_requested` is first called, they end the process as usual.
void watch_signals();
/// Whether one of those signals has come. A second SIGINT ends the process at once.
[[nodiscard]] bool stop_requested();
/// Ends the process by the signal that came, if one has.
void die_if_signalled();
enum class Crashes { aborts, all };
/// From now on, such a crash prints `message`, which must last, and exits with `code`; but see restart.hpp.
void exit_on_crash(Crashes which, std::string_view message, int code);

/// OpenCL drivers, and the LLVM within them, install signal handlers as they load and compile. One of these
/// around a library call puts the host program's own back afterwards. A handler that the host sets meanwhile
/// is left.
class HostSignals {
 public:
  HostSignals() { reclaim(); }
  ~HostSignals() { reclaim(); }
  HostSignals(HostSignals const&) = delete;
  HostSignals& operator=(HostSignals const&) = delete;

 private:
  static void reclaim();
};

}  // namespace slipface::platform
