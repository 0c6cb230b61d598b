#pragma once

// Paths with {x} and {y}, which stand for a set of tiles.

#include <vector>

#include "base/files.hpp"

namespace slipface {

inline constexpr std::string_view column_token = "{x}";
inline constexpr std::string_view row_token = "{y}";

/// A tile's column or row, as its name has it.
struct TileNumber {
  int value = 0;
  /// Of the text, with any zeros before it.
  int digits = 1;
};

struct TileFile {
  TileNumber x, y;
  Path path;
};

[[nodiscard]] bool has_tile_tokens(Path const& path);
/// The name of an existing file is never a pattern.
[[nodiscard]] bool names_tile_set(Path const& input);
[[nodiscard]] Path tile_path(Path const& pattern, TileNumber x, TileNumber y);
/// The files that match, row by row. Two for one place are an InputError.
[[nodiscard]] std::vector<TileFile> find_tiles(Path const& pattern);
/// Those of a tile set, or else the path itself.
[[nodiscard]] std::vector<Path> files_of_input(Path const& input);

}  // namespace slipface
