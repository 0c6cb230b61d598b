#include "platform/terminal.hpp"

#include <unistd.h>
#include <algorithm>
#include <cerrno>

namespace slipface::platform {

std::vector<std::string> program_arguments(int count, char** arguments) {
  return {arguments + std::min(count, 1), arguments + count};
}

bool print(Stream stream, std::string_view text) {
  while (!text.empty()) {
    ssize_t const written =
        write(stream == Stream::output ? STDOUT_FILENO : STDERR_FILENO, text.data(), text.size());
    if (written < 0 && errno != EINTR) return errno == EPIPE;
    text.remove_prefix(std::max<ssize_t>(written, 0));
  }
  return true;
}

bool errors_go_to_terminal() { return isatty(STDERR_FILENO) != 0; }

}  // namespace slipface::platform
