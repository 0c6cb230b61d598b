#include "io/tile_names.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <span>

#include "base/error.hpp"
#include "base/text.hpp"
#include "io/folder_index.hpp"

namespace slipface {
namespace {

constexpr std::array tile_tokens{column_token, row_token};
constexpr std::size_t most_tile_digits = 9;
constexpr int first_udim = 1001;

/// What {x} and {y} have stood for so far.
using TileNumbers = std::array<std::optional<TileNumber>, 2>;

bool matches_tile(std::string_view pattern, std::string_view name, TileNumbers& numbers) {
  if (pattern.starts_with(udim_token)) {
    int const index = static_cast<int>(to_integer(name.substr(0, 4)).value_or(0)) - first_udim;
    TileNumber const x{index % udim_columns};
    TileNumber const y{index / udim_columns};
    if (index < 0 || numbers[0].value_or(x).value != x.value || numbers[1].value_or(y).value != y.value)
      return false;
    numbers = {x, y};
    return matches_tile(pattern.substr(udim_token.size()), name.substr(4), numbers);
  }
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

/// The runs of digits that every name which matches must have. Those beside a token may run on into it.
std::vector<std::string> fixed_numbers(std::string pattern) {
  for (auto const token : {column_token, row_token, udim_token}) pattern = replaced(pattern, token, "0/0");
  std::vector<std::string> numbers;
  for (std::string_view const run : digit_runs(pattern)) {
    auto const start = static_cast<std::size_t>(run.data() - pattern.data());
    if (pattern[start + run.size()] != '/' && (start == 0 || pattern[start - 1] != '/'))
      numbers.emplace_back(run);
  }
  return numbers;
}

void search_tiles(Path const& folder, std::span<Path const> parts, TileNumbers const& numbers,
                  std::vector<TileFile>& found) {
  std::error_code error;
  if (parts.empty()) {
    // A link that leads nowhere is a tile that cannot be read, and not one that is missing.
    if (exists(symlink_status(folder, error)))
      found.push_back({numbers[0].value_or(TileNumber{}), numbers[1].value_or(TileNumber{}), folder});
    return;
  }
  Path const& part = parts.front();
  if (!has_tile_tokens(part)) return search_tiles(folder / part, parts.subspan(1), numbers, found);
  for (std::string const& name : names_like(folder.empty() ? "." : folder, fixed_numbers(part.string()))) {
    if (TileNumbers more = numbers; matches_tile(part.string(), name, more))
      search_tiles(folder / name, parts.subspan(1), more, found);
  }
}

std::vector<TileFile> tiles_like(Path const& pattern) {
  std::vector<TileFile> found;
  search_tiles(pattern.root_path(), pattern.parts(), {}, found);
  return found;
}

}  // namespace

bool has_udim_token(Path const& path) { return path.string().find(udim_token) != std::string::npos; }

bool has_tile_tokens(Path const& path) {
  return has_udim_token(path) || std::ranges::any_of(tile_tokens, [&](auto token) {
           return path.string().find(token) != std::string::npos;
         });
}

bool names_tile_set(Path const& input) {
  std::error_code error;
  return has_tile_tokens(input) && !exists(input, error);
}

Path tile_path(Path const& pattern, TileNumber x, TileNumber y) {
  auto const spelt = [](TileNumber number) { return fmt::format("{:0{}}", number.value, number.digits); };
  return replaced(replaced(replaced(pattern.string(), column_token, spelt(x)), row_token, spelt(y)),
                  udim_token, std::to_string(std::int64_t{y.value} * udim_columns + x.value + first_udim));
}

std::vector<TileFile> find_tiles(Path const& pattern) {
  std::vector<TileFile> found = tiles_like(pattern);
  auto const place = [](TileFile const& tile) { return std::pair(tile.y.value, tile.x.value); };
  std::ranges::sort(found, {}, [&](TileFile const& tile) { return std::pair(place(tile), tile.path); });
  if (auto const twin = std::ranges::adjacent_find(found, {}, place); twin != found.end()) {
    throw InputError("the tiles {} and {} have the same numbers.\nRemove one of them.", twin->path.string(),
                     (twin + 1)->path.string());
  }
  return found;
}

std::vector<Path> files_like(Path const& pattern) {
  std::vector<TileFile> const found = tiles_like(pattern);
  std::vector<Path> paths(found.size());
  std::ranges::transform(found, paths.begin(), &TileFile::path);
  std::ranges::sort(paths);
  return paths;
}

std::vector<Path> files_of_input(Path const& input) {
  if (!names_tile_set(input)) return {input};
  std::vector<Path> paths;
  for (TileFile const& tile : find_tiles(input)) paths.push_back(tile.path);
  return paths;
}

}  // namespace slipface
