#pragma once

#include <cstdint>
#include <string>

#include "base/files.hpp"

namespace slipface {

/// The least limit of this process's control groups, on a system whose files are under `root`.
[[nodiscard]] std::uint64_t container_limit_bytes(Path const& root);
/// As by `ulimit -v`.
[[nodiscard]] bool address_space_is_limited();

/// The most that this process can hold: the least of the machine's memory, its container's and its ulimit.
[[nodiscard]] std::uint64_t memory_limit_bytes();

/// Such as "1.5 GB".
[[nodiscard]] std::string describe_bytes(std::uint64_t bytes);

}  // namespace slipface
