#pragma once

// The files beside a map that say more about it.

#include <optional>
#include <vector>

#include "base/files.hpp"

namespace slipface {

/// The one with the map's name and that ending, in small letters or else in capitals.
[[nodiscard]] std::optional<Path> side_file(Path const& map, std::string_view ending);

/// Whether an image has a world file, with that ending or another, or one of GDAL's own side files.
[[nodiscard]] bool has_side_file(Path const& image, std::string_view world_ending);

/// Those that exist, of all that any reader may look at.
[[nodiscard]] std::vector<Path> side_files_of(Path const& map);

}  // namespace slipface
