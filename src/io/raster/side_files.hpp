#pragma once

// The files beside a map that say more about it.

#include <vector>

#include "base/files.hpp"

namespace slipface {

/// Whether an image has a world file, with that ending or another, or one of GDAL's own side files.
[[nodiscard]] bool has_side_file(Path const& image, std::string_view world_ending);

/// Those that exist, of all that any reader may look at.
[[nodiscard]] std::vector<Path> side_files_of(Path const& map);

}  // namespace slipface
