#include "platform/begin_again.hpp"

#include <unistd.h>
#include <csignal>

#include "platform/posix/process.hpp"

namespace slipface::platform {
namespace {

/// Made beforehand, since a signal handler cannot allocate.
struct NextProcess {
  std::string program;
  char** arguments = nullptr;
  std::vector<char*> environment;
  std::string mark = std::string(restart_mark) + "=1";
};

NextProcess& next_process() {
  static NextProcess next;
  return next;
}

}  // namespace

void prepare_to_begin_again(char** arguments) {
  NextProcess& next = next_process();
  next.program = own_program().string();
  next.arguments = arguments;
  for (char** entry = environ; *entry != nullptr; ++entry) next.environment.push_back(*entry);
  next.environment.insert(next.environment.end(), {next.mark.data(), nullptr});
}

void begin_again() {
  // A signal is blocked within its own handler, and would stay so.
  sigset_t blocked;
  sigemptyset(&blocked);
  pthread_sigmask(SIG_SETMASK, &blocked, nullptr);
  execve(next_process().program.c_str(), next_process().arguments, next_process().environment.data());
}

}  // namespace slipface::platform
