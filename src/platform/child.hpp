#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "platform/files.hpp"

namespace slipface::platform {

/// Another program, whose standard input and output this one holds. It is ended when this goes.
class Child {
 public:
  /// A bare name is looked for on the PATH. No shell sees the arguments. Unset if it cannot be started.
  [[nodiscard]] static std::optional<Child> start(Path const& program,
                                                  std::vector<std::string> const& arguments);

  void write(std::string_view bytes);
  /// These wait, and return less if it has ended. A line is without its end.
  [[nodiscard]] std::string read(std::size_t count) {
    while (unread_.size() < count && receive()) {
    }
    return take(count, 0);
  }
  [[nodiscard]] std::string read_line() {
    while (unread_.find('\n') == std::string::npos && receive()) {
    }
    return take(std::min(unread_.find('\n'), unread_.size()), 1);
  }
  /// A read has come up short.
  [[nodiscard]] bool has_ended() const { return has_ended_; }

 private:
  struct Handles;

  /// Waits for more bytes. Returns false if there will be none.
  bool receive();
  std::string take(std::size_t count, std::size_t skipped) {
    std::string taken = unread_.substr(0, count);
    unread_.erase(0, count + skipped);
    return taken;
  }

  std::shared_ptr<Handles> handles_;
  std::string unread_;
  bool has_ended_ = false;
};

/// The folder of the program that is running.
[[nodiscard]] Path program_folder();

}  // namespace slipface::platform
