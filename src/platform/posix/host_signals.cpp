#include <dlfcn.h>
#include <algorithm>
#include <array>
#include <cctype>
#include <csignal>
#include <mutex>
#include <string>

#include "platform/signals.hpp"

namespace slipface::platform {
namespace {

/// Those before the real-time ones.
constexpr int ordinary_signals = 32;

bool belongs_to_driver(struct sigaction const& action) {
  Dl_info where{};
  if (dladdr(reinterpret_cast<void*>(action.sa_handler), &where) == 0 || where.dli_fname == nullptr)
    return false;
  std::string path = where.dli_fname;
  for (char& letter : path) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  std::string const file = path.substr(path.rfind('/') + 1);
  return file.starts_with("lib") &&
         std::ranges::any_of(std::array{"llvm", "clang", "pocl", "opencl", "ocl64", "comgr", "igc", "igd"},
                             [&](std::string_view word) { return file.find(word) != std::string::npos; });
}

}  // namespace

void HostSignals::reclaim() {
  static std::mutex guard;
  static std::array<struct sigaction, ordinary_signals> hosts{};
  static bool known = false;
  std::scoped_lock const lock(guard);
  for (int number = 1; number < ordinary_signals; ++number) {
    struct sigaction now {};
    if (sigaction(number, nullptr, &now) != 0) continue;
    if (known && now.sa_handler != hosts[number].sa_handler && belongs_to_driver(now)) {
      sigaction(number, &hosts[number], nullptr);
    } else {
      hosts[number] = now;
    }
  }
  known = true;
}

}  // namespace slipface::platform
