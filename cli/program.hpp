#pragma once

// What slipface and slipface-mpi have in common, which is all but `main`.

#include <exception>

#include "console.hpp"

namespace slipface::cli {

/// Call it before any thread starts.
/// With main's `arguments`, the program may begin again if a driver's compiler fails.
void prepare_process(char** arguments = nullptr);

/// Returns the exit code, or throws.
[[nodiscard]] int dispatch(std::vector<std::string> words, Console& console);

struct Failure {
  int code = 0;
  std::string message;
};

[[nodiscard]] Failure failure_of(std::exception_ptr const& thrown);

}  // namespace slipface::cli
