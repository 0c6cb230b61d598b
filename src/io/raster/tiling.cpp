#include "io/raster/tiling.hpp"

#include "base/error.hpp"

namespace slipface {
namespace {

Placement placement_of_part(RasterHeader const& whole, Rect area) {
  Placement part = whole.placement;
  if (part.georeference) part.georeference = moved_by(*part.georeference, area.left, area.top);
  if (auto& windows = part.windows;
      windows && windows->data == Rect::of(whole.size) && windows->display == windows->data) {
    windows.reset();
  } else if (windows) {
    windows->data = area.moved(windows->data.left, windows->data.top);
  }
  return part;
}

}  // namespace

Georeference moved_by(Georeference place, int columns, int rows) {
  std::tie(place.transform[0], place.transform[3]) = place.at(columns, rows);
  return place;
}

Tiling upside_down(Tiling tiles, int height) {
  int const ends = tiles.front().y.value + tiles.back().y.value;
  for (Tile& tile : tiles) {
    int const top = height - tile.area.bottom;
    if (auto& windows = tile.placement.windows; windows && windows->data != windows->display)
      windows->data = windows->data.moved(0, top - tile.area.top);
    tile.area = tile.area.moved(0, top - tile.area.top);
    tile.y.value = ends - tile.y.value;
  }
  std::ranges::stable_sort(tiles, {}, [](Tile const& tile) { return tile.area.top; });
  return tiles;
}

TileOrder order_of(Tiling const& tiles) {
  if (tiles.empty() || tiles.front().y.value == tiles.back().y.value) return TileOrder::automatic;
  return tiles.front().y.value < tiles.back().y.value ? TileOrder::down : TileOrder::up;
}

int overlap_of(Tiling const& tiles) {
  for (std::size_t i = 1; i < tiles.size(); ++i) {
    Rect const shared = tiles[i].area.clipped(tiles[i - 1].area);
    if (!shared.empty()) return std::min(shared.size().width, shared.size().height);
  }
  return 0;
}

void number_upward(Tiling& tiles) {
  int const left =
      std::ranges::min_element(tiles, {}, [](Tile const& tile) { return tile.area.left; })->x.value;
  int const bottom = tiles.back().y.value;
  for (Tile& tile : tiles) {
    tile.x.value = std::abs(tile.x.value - left);
    tile.y.value = std::abs(tile.y.value - bottom);
  }
}

Tiling cut_into_tiles(RasterHeader const& whole, int side, int overlap) {
  if (overlap >= side)
    throw InputError("--tile-overlap {} leaves nothing of --tile-size {}.\nLower it.", overlap, side);
  int const pitch = side - overlap;
  auto const count = [&](int cells) { return std::max(1, divide_up(cells - overlap, pitch)); };
  Size const grid{count(whole.size.width), count(whole.size.height)};
  if (grid.cells() > most_tiles) {
    throw InputError("--tile-size {} would make {} tiles; the limit is {}.\nRaise it.", side, grid.cells(),
                     most_tiles);
  }
  Tiling tiles;
  for (int y = 0; y < grid.height; ++y) {
    for (int x = 0; x < grid.width; ++x) {
      Rect const area = Rect::of({side, side}).moved(x * pitch, y * pitch).clipped(Rect::of(whole.size));
      tiles.push_back({{x}, {y}, area, placement_of_part(whole, area)});
    }
  }
  return tiles;
}

}  // namespace slipface
