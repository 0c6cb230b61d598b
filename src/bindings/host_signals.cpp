#include "bindings/host_signals.hpp"

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <mutex>

#include "base/names.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

/// Those before the real-time ones.
constexpr int ordinary_signals = 32;

bool is_a_drivers(struct sigaction const& action) {
  Dl_info where{};
  if (dladdr(reinterpret_cast<void*>(action.sa_handler), &where) == 0 || where.dli_fname == nullptr)
    return false;
  std::string const path = lower_case(where.dli_fname);
  std::string const file = path.substr(path.rfind('/') + 1);
  return file.starts_with("lib") &&
         std::ranges::any_of(name_list("llvm", "clang", "pocl", "opencl", "ocl64", "comgr", "igc", "igd"),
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
    if (known && now.sa_handler != hosts[number].sa_handler && is_a_drivers(now)) {
      sigaction(number, &hosts[number], nullptr);
    } else {
      hosts[number] = now;
    }
  }
  known = true;
}

}  // namespace slipface
