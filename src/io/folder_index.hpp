#pragma once

// A sequence of tile sets is searched once for each frame, so a folder is listed only when it has changed.

#include <string>
#include <vector>

#include "base/files.hpp"

namespace slipface {

[[nodiscard]] std::vector<std::string_view> digit_runs(std::string_view text);

/// Names in a folder, among them all that have each of `numbers` as a whole run of digits.
[[nodiscard]] std::vector<std::string> names_like(Path const& folder,
                                                  std::vector<std::string> const& numbers);

}  // namespace slipface
