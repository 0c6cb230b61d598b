#include "io/raster/tile_places.hpp"

#include <cmath>
#include <map>
#include <set>

namespace slipface {
namespace {

/// Columns and rows from the first cell of `origin` to that of `tile`.
std::array<double, 2> cells_between(Placement const& origin, Placement const& tile) {
  if (origin.georeference && tile.georeference) {
    auto const& steps = origin.georeference->transform;
    double const x = tile.georeference->transform[0] - steps[0];
    double const y = tile.georeference->transform[3] - steps[3];
    double const area = steps[1] * steps[5] - steps[2] * steps[4];
    return {(x * steps[5] - y * steps[2]) / area, (y * steps[1] - x * steps[4]) / area};
  }
  if (!origin.windows || !tile.windows) return {NAN, NAN};
  return {static_cast<double>(tile.windows->data.left) - origin.windows->data.left,
          static_cast<double>(tile.windows->data.top) - origin.windows->data.top};
}

}  // namespace

std::optional<TileGrid> grid_of_placed(std::vector<RasterHeader> const& tiles) {
  // For the columns of tiles and for their rows: where each starts, and its length.
  std::array<std::map<int, int>, 2> lines;
  std::vector<std::pair<int, int>> starts;
  for (RasterHeader const& tile : tiles) {
    auto const [x, y] = cells_between(tiles.front().placement, tile.placement);
    if (!(std::abs(x) < most_cells_a_side && std::abs(y) < most_cells_a_side)) return std::nullopt;
    starts.emplace_back(std::lround(x), std::lround(y));
    lines[0][starts.back().first] = tile.size.width;
    lines[1][starts.back().second] = tile.size.height;
  }
  if (std::set(starts.begin(), starts.end()).size() < starts.size()) return std::nullopt;

  TileGrid grid;
  for (auto const& axis : lines) {
    for (auto line = axis.begin(), next = std::next(line); next != axis.end(); ++line, ++next)
      grid.overlap = std::max(grid.overlap, line->first + line->second - next->first);
  }
  std::array<std::map<int, int>, 2> numbers;
  for (int const axis : {0, 1}) {
    auto const [origin, first_length] = *lines.at(axis).begin();
    int const pitch = first_length - grid.overlap;
    if (pitch < 1) return std::nullopt;
    int number = 0;
    int expected = origin;
    for (auto const& [start, length] : lines.at(axis)) {
      // Lines of tiles that are all missing are taken to be like the first.
      number += (start - expected + pitch / 2) / pitch;
      numbers.at(axis)[start] = number++;
      expected = start + length - grid.overlap;
    }
  }
  for (auto const& [x, y] : starts) grid.places.push_back({numbers[0][x], numbers[1][y]});
  return grid;
}

}  // namespace slipface
