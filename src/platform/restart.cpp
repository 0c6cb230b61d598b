#include "platform/restart.hpp"

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "platform/begin_again.hpp"
#include "platform/machine.hpp"
#include "platform/terminal.hpp"

namespace slipface::platform {
namespace {

struct RestartState {
  bool may_restart = false;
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
  double const asked = std::strtod(environment("SLIPFACE_BUILD_SECONDS").value_or("").c_str(), nullptr);
  double const seconds = asked > 0 ? std::min(asked, 1e6) : usual_seconds;
  return std::chrono::duration<double>(restart_state().may_restart ? seconds
                                                                   : std::max(seconds, last_chance_seconds));
}

void time_build(std::future<void> const& finished) {
  if (finished.wait_for(longest_build()) == std::future_status::ready) return;
  restart_if_building();
  print(Stream::errors, restart_state().message);
  std::_Exit(restart_state().code);
}

}  // namespace

void guard_builds(char** arguments, std::string_view message, int code) {
  RestartState& state = restart_state();
  state.may_restart = arguments != nullptr && !has_restarted();
  state.message = message;
  state.code = code;
  prepare_to_begin_again(arguments);
}

bool has_restarted() { return environment(restart_mark).has_value(); }

void restart_if_building() {
  if (restart_state().builds > 0 && restart_state().may_restart) begin_again();
}

BuildGuard::BuildGuard(Limit limit) {
  ++restart_state().builds;
  if (limit == Limit::timed && !restart_state().message.empty())
    timer_ = std::thread(time_build, finished_.get_future());
}

BuildGuard::~BuildGuard() {
  finished_.set_value();
  if (timer_.joinable()) timer_.join();
  --restart_state().builds;
}

}  // namespace slipface::platform
