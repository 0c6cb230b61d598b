// Preloaded into Wine, which ends a program's remaining threads with SIGQUIT when it exits. LLVM, within
// Linux's PoCL, would replace Wine's handler with one that serves only once, and then a second thread's
// signal would kill the process. Windows has no such signal.

#include <dlfcn.h>

#include <csignal>

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's names are reserved.
extern "C" int sigaction(int signal, struct sigaction const* wanted, struct sigaction* former) noexcept {
  static auto* const original = reinterpret_cast<decltype(&sigaction)>(dlsym(RTLD_NEXT, "sigaction"));
  bool const is_refused = signal == SIGQUIT && wanted != nullptr && (wanted->sa_flags & SA_RESETHAND) != 0;
  return original(signal, is_refused ? nullptr : wanted, former);
}
