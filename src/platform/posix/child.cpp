#include "platform/child.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

#include "platform/posix/process.hpp"

namespace slipface::platform {

struct Child::Handles {
  /// Unlike a pipe, a socket can be written to without a signal once the other end has gone.
  int socket = -1;
  pid_t process = 0;

  Handles() = default;
  Handles(Handles const&) = delete;
  Handles& operator=(Handles const&) = delete;
  ~Handles() {
    close(socket);
    if (process == 0) return;
    kill(process, SIGKILL);
    waitpid(process, nullptr, 0);
  }
};

std::optional<Child> Child::start(Path const& program, std::vector<std::string> const& arguments) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) return std::nullopt;
  for (int const end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  Child child;
  child.handles_ = std::make_shared<Handles>();
  child.handles_->socket = ends[0];

  std::vector<std::string> words{program.string()};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers;
  pointers.reserve(words.size() + 1);
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  // In a group of its own it outlasts a Ctrl-C, while this program finishes its frame.
  posix_spawnattr_t attributes{};
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t process = 0;
  int const error = posix_spawnp(&process, pointers[0], &actions, &attributes, pointers.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error != 0) return std::nullopt;
  child.handles_->process = process;
  return child;
}

void Child::write(std::string_view bytes) {
  while (!bytes.empty()) {
    ssize_t const sent = send(handles_->socket, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return;
    bytes.remove_prefix(std::max<ssize_t>(sent, 0));
  }
}

bool Child::receive() {
  std::array<char, 1 << 16> bytes{};
  ssize_t const count = recv(handles_->socket, bytes.data(), bytes.size(), 0);
  if (count > 0) unread_.append(bytes.data(), count);
  has_ended_ = count == 0 || (count < 0 && errno != EINTR);
  return !has_ended_;
}

Path program_folder() {
  std::error_code error;
  return canonical(own_program(), error).parent_path();
}

}  // namespace slipface::platform
