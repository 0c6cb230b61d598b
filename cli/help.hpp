#pragma once

#include "command.hpp"

namespace slipface::cli {

[[nodiscard]] std::string overview(std::vector<Command> const& commands);
/// `asked` is a topic, the name of an option, "all", or empty.
[[nodiscard]] std::string help_for(Command const& command, std::string const& asked);
[[nodiscard]] std::string man_page(std::vector<Command> const& commands);
[[nodiscard]] std::string bash_completion(std::vector<Command> const& commands);

}  // namespace slipface::cli
