// The part of restart.hpp that differs between systems.
#pragma once

namespace slipface::platform {

inline constexpr char const* restart_mark = "SLIPFACE_RESTARTED";

/// `arguments` are main's.
void prepare_to_begin_again(char** arguments);
/// Runs the program afresh, with that mark in its environment. Returns only if it cannot. A signal handler
/// may call it.
void begin_again();

}  // namespace slipface::platform
