#pragma once

#include <map>
#include <optional>

#include "base/files.hpp"

namespace slipface {

/// Named pieces of bytes. docs/farm.md gives the layout of the file.
using CheckpointParts = std::map<std::string, std::string>;

/// The file is whole on the disk when this returns.
void write_checkpoint(Path const& path, CheckpointParts const& parts);

/// None if the bytes are damaged. A sound checkpoint of a later format is an InputError.
[[nodiscard]] std::optional<CheckpointParts> parse_checkpoint(std::string_view bytes);

}  // namespace slipface
