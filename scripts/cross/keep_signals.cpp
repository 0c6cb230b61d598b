// Preloaded into Wine, which needs its own handlers of Linux's signals. LLVM, within Linux's PoCL, would
// replace them with ones that serve only once. Wine ends a program's remaining threads with SIGQUIT, for one,
// and then the second thread's signal would kill the process. Windows has no such signals.

#include <dlfcn.h>

#include <csignal>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's names are reserved.
extern "C" int sigaction(int signal, struct sigaction const* wanted, struct sigaction* former) noexcept {
  static auto* const original = reinterpret_cast<decltype(&sigaction)>(dlsym(RTLD_NEXT, "sigaction"));
  bool const is_refused = wanted != nullptr && (wanted->sa_flags & SA_RESETHAND) != 0;
  return original(signal, is_refused ? nullptr : wanted, former);
}
