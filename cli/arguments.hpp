#pragma once

#include "command.hpp"

namespace slipface::cli {

/// What the words after a command's name say. None if they ask for help.
[[nodiscard]] std::optional<std::vector<Assignment>> parse_arguments(Command const& command,
                                                                     std::vector<std::string> words);

}  // namespace slipface::cli
