#include <fmt/core.h>
#include <unistd.h>

#include "base/error.hpp"
#include "cli/program.hpp"
#include "cli/signals.hpp"
#include "post.hpp"

namespace slipface::cli {
namespace {

/// The fault of one machine among many is of no use without its name.
std::string with_whereabouts(Failure const& failure, Seat seat) {
  if (seat.ranks == 1 || failure.code != static_cast<int>(Fault::device)) return failure.message;
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  return fmt::format("{}\nThat was rank {}, on {}.", failure.message, seat.rank, host.data());
}

int run_rank(std::vector<std::string> words) {
  MpiPost post;
  Console console;
  console.team = Team(post);
  Failure own;
  try {
    own.code = dispatch(std::move(words), console);
  } catch (...) {
    post.abandon(std::current_exception());
  }
  if (post.cause()) own = failure_of(post.cause());
  auto const [code, message] = post.conclude(own.code, with_whereabouts(own, post.seat));
  if (!message.empty()) console.error(message);
  return code;
}

}  // namespace
}  // namespace slipface::cli

int main(int count, char** arguments) {
  using namespace slipface::cli;
  prepare_process();
  int const code = run_rank({arguments + 1, arguments + count});
  if (code == 0) die_if_signalled();
  return code;
}
