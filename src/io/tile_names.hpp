#pragma once

// Paths with {x} and {y}, or {udim}, which stand for a set of tiles.

#include <vector>

#include "base/files.hpp"

namespace slipface {

inline constexpr std::string_view column_token = "{x}";
inline constexpr std::string_view row_token = "{y}";
/// 1001 + x + 10 y, where x is under 10 and y counts upward.
inline constexpr std::string_view udim_token = "{udim}";
inline constexpr int udim_columns = 10;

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
[[nodiscard]] bool has_udim_token(Path const& path);
/// The name of an existing file is never a pattern.
[[nodiscard]] bool names_tile_set(Path const& input);
[[nodiscard]] Path tile_path(Path const& pattern, TileNumber x, TileNumber y);
/// The files that match, row by row. Two for one place are an InputError.
[[nodiscard]] std::vector<TileFile> find_tiles(Path const& pattern);
/// Likewise, in order of name, and refusing nothing.
[[nodiscard]] std::vector<Path> files_like(Path const& pattern);
/// Those of a tile set, or else the path itself.
[[nodiscard]] std::vector<Path> files_of_input(Path const& input);

}  // namespace slipface
