#pragma once

namespace slipface::cli {

/// Takes over SIGTERM and SIGINT. Call it before any thread starts. Until `stop_requested` is first called,
/// they end the process as usual.
void watch_signals();

/// Whether one of them has come. A second SIGINT ends the process at once.
[[nodiscard]] bool stop_requested();

/// Ends the process by the signal that came, if one has.
void die_if_signalled();

/// Under a limit on address space, drivers abort or crash when they run out. This makes that exit code 3,
/// with a message.
void report_starvation();

}  // namespace slipface::cli
