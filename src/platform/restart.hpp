#pragma once

// A driver's compiler that hangs or aborts cannot be stopped or caught within the process. So the program
// begins again, once, and then asks for less. In a host's process, all of this does nothing.

#include <future>
#include <string_view>
#include <thread>

namespace slipface::platform {

/// `arguments` are main's, or null for a program that cannot begin again. Where it cannot, or already has, a
/// build that hangs prints `message`, which must last, and exits with `code`.
void guard_builds(char** arguments, std::string_view message, int code);
[[nodiscard]] bool has_restarted();
/// For a signal handler. Returns unless a build is going on, and the program can begin again.
void restart_if_building();

/// Says that a driver may be compiling while it lasts.
class BuildGuard {
 public:
  enum class Limit { none, timed };
  explicit BuildGuard(Limit limit);
  ~BuildGuard();
  BuildGuard(BuildGuard const&) = delete;
  BuildGuard& operator=(BuildGuard const&) = delete;

 private:
  std::promise<void> finished_;
  std::thread timer_;
};

}  // namespace slipface::platform
