#pragma once

#include <istream>
#include <map>
#include <optional>

#include "base/files.hpp"
#include "base/team.hpp"

namespace slipface {

/// Named pieces of bytes. docs/farm.md gives the layout of the file.
using CheckpointParts = std::map<std::string, std::string>;

/// By a part's name: the bytes of it that this rank needs, if the ranks share it.
using PartShares = std::function<std::optional<ByteRange>(std::string_view name)>;

/// The leader writes its own parts, and for a shared one the pieces of all ranks, end to end. The file is
/// whole on the disk when this returns.
void write_checkpoint(Path const& path, CheckpointParts const& parts, Team const& team = {},
                      PartShares const& shares = {});

/// None if the bytes are damaged. A sound checkpoint of a later format is an InputError. Without `verifies`,
/// it reads only what it keeps.
[[nodiscard]] std::optional<CheckpointParts> read_checkpoint(Path const& path, PartShares const& shares = {},
                                                             bool verifies = true);
[[nodiscard]] std::optional<CheckpointParts> parse_checkpoint(std::istream& stream, std::uint64_t bytes,
                                                              PartShares const& shares = {},
                                                              bool verifies = true);

}  // namespace slipface
