#include "platform/restart.hpp"

#include <unistd.h>
#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <csignal>
#include <cstdlib>
#include <string>
#include <vector>

namespace slipface::platform {
namespace {

struct RestartState {
  char** arguments = nullptr;
  /// The environment to begin again with, made beforehand since a signal handler cannot allocate.
  std::vector<char*> environment;
  std::string mark = "SLIPFACE_RESTARTED=1";
  std::string_view message;
  int code = 1;
  std::atomic<int> builds = 0;
};

RestartState& restart_state() {
  static RestartState state;
  return state;
}

std::chrono::duration<double> longest_build() {
  constexpr double usual_seconds = 120;
  constexpr double last_chance_seconds = 900;
  char const* const given = std::getenv("SLIPFACE_BUILD_SECONDS");
  double const asked = given != nullptr ? std::strtod(given, nullptr) : 0;
  double const seconds = asked > 0 ? std::min(asked, 1e6) : usual_seconds;
  return std::chrono::duration<double>(
      restart_state().arguments != nullptr ? seconds : std::max(seconds, last_chance_seconds));
}

void time_build(std::stop_token const& finished) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, finished, longest_build(), [] { return false; });
  if (finished.stop_requested()) return;
  restart_if_building();
  std::string_view const text = restart_state().message;
  [[maybe_unused]] auto const written = write(STDERR_FILENO, text.data(), text.size());
  _exit(restart_state().code);
}

}  // namespace

void guard_builds(char** arguments, std::string_view message, int code) {
  RestartState& state = restart_state();
  state.arguments = has_restarted() ? nullptr : arguments;
  state.message = message;
  state.code = code;
  for (char** entry = environ; *entry != nullptr; ++entry) state.environment.push_back(*entry);
  state.environment.insert(state.environment.end(), {state.mark.data(), nullptr});
}

bool has_restarted() { return std::getenv("SLIPFACE_RESTARTED") != nullptr; }

void restart_if_building() {
  RestartState& state = restart_state();
  if (state.builds == 0 || state.arguments == nullptr) return;
  // A signal is blocked within its own handler, and would stay so.
  sigset_t blocked;
  sigemptyset(&blocked);
  pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
  execve("/proc/self/exe", state.arguments, state.environment.data());
}

BuildGuard::BuildGuard(Limit limit) {
  ++restart_state().builds;
  if (limit == Limit::timed && !restart_state().message.empty()) timer_ = std::jthread(time_build);
}

BuildGuard::~BuildGuard() {
  timer_ = {};
  --restart_state().builds;
}

}  // namespace slipface::platform
