// The program's arguments and standard streams.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace slipface::platform {

/// Those after the program's name, in UTF-8. `count` and `arguments` are main's.
[[nodiscard]] std::vector<std::string> program_arguments(int count, char** arguments);

enum class Stream { output, errors };
/// Writes UTF-8 at once, with its line ends as they are. Allocates nothing on POSIX, so a signal handler may
/// call it. Returns false if it fails for any other reason than that the reader has gone.
bool print(Stream stream, std::string_view text);

[[nodiscard]] bool errors_go_to_terminal();

}  // namespace slipface::platform
