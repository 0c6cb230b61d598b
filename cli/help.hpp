#pragma once

#include "command.hpp"

namespace slipface::cli {

[[nodiscard]] std::string overview(std::vector<Command> const& commands);
[[nodiscard]] std::string help_for(Command const& command);
[[nodiscard]] std::string man_page(std::vector<Command> const& commands);
[[nodiscard]] std::string bash_completion(std::vector<Command> const& commands);

}  // namespace slipface::cli
