#pragma once

#include <cstdint>
#include <string>

namespace slipface {

/// The most that this process can hold: the least of the machine's memory, its container's and its ulimit.
[[nodiscard]] std::uint64_t memory_limit_bytes();

/// Such as "1.5 GB".
[[nodiscard]] std::string describe_bytes(std::uint64_t bytes);

}  // namespace slipface
