#pragma once

#include <array>
#include <climits>

#include "platform/path.hpp"

#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

// NOLINTNEXTLINE(readability-redundant-declaration): not every system declares it.
extern "C" char** environ;

namespace slipface::platform {

/// The file of the program that is running, or a link to it.
[[nodiscard]] inline Path own_program() {
#ifdef __APPLE__
  std::array<char, PATH_MAX> name{};
  std::uint32_t room = name.size();
  return _NSGetExecutablePath(name.data(), &room) == 0 ? name.data() : "";
#else
  return "/proc/self/exe";
#endif
}

}  // namespace slipface::platform
