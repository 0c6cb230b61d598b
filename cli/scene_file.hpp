#pragma once

#include "base/files.hpp"
#include "command.hpp"

namespace slipface::cli {

/// What a TOML scene file says to `command`. A key that only another of `commands` knows is passed over, so
/// one scene serves `run`, `settle` and `info`.
[[nodiscard]] std::vector<Assignment> read_scene_file(Path const& file, Command const& command,
                                                      std::vector<Command> const& commands,
                                                      std::vector<std::string>& passed_over);

}  // namespace slipface::cli
