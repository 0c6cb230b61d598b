#include "device/build_ahead.hpp"
#include "platform/signals.hpp"
#include "platform/terminal.hpp"
#include "program.hpp"

int main(int count, char** arguments) {
  using namespace slipface::cli;
  if (count == 2 && arguments[1] == slipface::build_helper_argument) slipface::serve_as_build_helper();
  Console console;
  try {
    prepare_process(arguments);
    int const code = dispatch(slipface::platform::program_arguments(count, arguments), console);
    slipface::platform::die_if_signalled();
    return code;
  } catch (...) {
    Failure const failure = failure_of(std::current_exception());
    console.error(failure.message);
    return failure.code;
  }
}
