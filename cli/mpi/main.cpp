#include <fmt/core.h>

#include "base/error.hpp"
#include "cli/program.hpp"
#include "platform/machine.hpp"
#include "platform/signals.hpp"
#include "transport.hpp"

namespace slipface::cli {
namespace {

/// The fault of one machine among many is of no use without its name.
std::string with_whereabouts(Failure const& failure, Seat seat) {
  if (seat.ranks == 1 || failure.code != static_cast<int>(Fault::device)) return failure.message;
  return fmt::format("{}\nThat was rank {}, on {}.", failure.message, seat.rank, platform::host_name());
}

int run_rank(std::vector<std::string> words) {
  MpiTransport transport;
  Console console;
  console.team = Team(transport);
  Failure own;
  try {
    if (!transport.serves_threads())
      throw DeviceError(
          "this MPI cannot be called from threads.\nUse one that provides MPI_THREAD_SERIALIZED.");
    own.code = dispatch(std::move(words), console);
  } catch (...) {
    transport.abandon(std::current_exception());
  }
  if (transport.cause()) own = failure_of(transport.cause());
  auto const [code, message] = transport.conclude(own.code, with_whereabouts(own, transport.seat));
  if (!message.empty()) console.error(message);
  return code;
}

}  // namespace
}  // namespace slipface::cli

int main(int count, char** arguments) {
  using namespace slipface::cli;
  prepare_process();
  int const code = run_rank({arguments + 1, arguments + count});
  if (code == 0) slipface::platform::die_if_signalled();
  return code;
}
