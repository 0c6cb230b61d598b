#include "io/tile_names.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "base/error.hpp"
#include "base/text.hpp"

namespace slipface {
namespace {

constexpr std::array tile_tokens{column_token, row_token};
constexpr std::size_t most_tile_digits = 9;

/// What {x} and {y} have stood for so far.
using TileNumbers = std::array<std::optional<TileNumber>, 2>;

bool matches_tile(std::string_view pattern, std::string_view name, TileNumbers& numbers) {
  for (std::size_t axis = 0; axis < 2; ++axis) {
    if (!pattern.starts_with(tile_tokens.at(axis))) continue;
    std::size_t const sign = name.starts_with('-') ? 1 : 0;
    std::size_t const end = std::min(name.find_first_not_of("0123456789", sign), name.size());
    if (end == sign || end - sign > most_tile_digits) return false;
    TileNumber const number{static_cast<int>(to_integer(name.substr(0, end)).value_or(0)),
                            name[sign] == '0' ? static_cast<int>(end) : 1};
    std::optional<TileNumber>& known = numbers.at(axis);
    if (known && known->value != number.value) return false;
    known = number;
    return matches_tile(pattern.substr(tile_tokens.at(axis).size()), name.substr(end), numbers);
  }
  if (pattern.empty() || name.empty()) return pattern == name;
  return pattern.front() == name.front() && matches_tile(pattern.substr(1), name.substr(1), numbers);
}

void search_tiles(Path const& folder, Path::iterator next, Path::iterator const& end,
                  TileNumbers const& numbers, std::vector<TileFile>& found) {
  std::error_code error;
  if (next == end) {
    // A link that leads nowhere is a tile that cannot be read, and not one that is missing.
    if (exists(symlink_status(folder, error)))
      found.push_back({numbers[0].value_or(TileNumber{}), numbers[1].value_or(TileNumber{}), folder});
    return;
  }
  Path const part = *next++;
  if (!has_tile_tokens(part)) return search_tiles(folder / part, next, end, numbers, found);
  for (auto const& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, error)) {
    Path const name = entry.path().filename();
    if (TileNumbers more = numbers; matches_tile(part.native(), name.native(), more))
      search_tiles(folder / name, next, end, more, found);
  }
}

}  // namespace

bool has_tile_tokens(Path const& path) {
  return std::ranges::any_of(tile_tokens,
                             [&](auto token) { return path.native().find(token) != std::string::npos; });
}

bool names_tile_set(Path const& input) {
  std::error_code error;
  return has_tile_tokens(input) && !exists(input, error);
}

Path tile_path(Path const& pattern, TileNumber x, TileNumber y) {
  auto const spelt = [](TileNumber number) { return fmt::format("{:0{}}", number.value, number.digits); };
  return replaced(replaced(pattern.string(), column_token, spelt(x)), row_token, spelt(y));
}

std::vector<TileFile> find_tiles(Path const& pattern) {
  std::vector<TileFile> found;
  search_tiles({}, pattern.begin(), pattern.end(), {}, found);
  auto const place = [](TileFile const& tile) { return std::pair(tile.y.value, tile.x.value); };
  std::ranges::sort(found, {}, [&](TileFile const& tile) { return std::pair(place(tile), tile.path); });
  if (auto const twin = std::ranges::adjacent_find(found, {}, place); twin != found.end()) {
    throw InputError("the tiles {} and {} have the same numbers.\nRemove one of them.", twin->path.string(),
                     (twin + 1)->path.string());
  }
  return found;
}

std::vector<Path> files_of_input(Path const& input) {
  if (!names_tile_set(input)) return {input};
  std::vector<Path> paths;
  for (TileFile const& tile : find_tiles(input)) paths.push_back(tile.path);
  return paths;
}

}  // namespace slipface
