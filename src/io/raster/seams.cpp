#include "io/raster/seams.hpp"

#include <cmath>

#include "base/bytes.hpp"

namespace slipface {
namespace {

/// A border cell, and the one inside it.
struct BorderCell {
  float outer, inner;
};

/// The left, top, right and bottom sides of a tile, one after another.
std::string borders_of(Field<float> const& tile) {
  std::vector<BorderCell> cells;
  for (int const far : {0, 1}) {
    int const x = far * (tile.width() - 1);
    int const y = far * (tile.height() - 1);
    int const inward = 1 - 2 * far;
    for (int i = 0; i < tile.height(); ++i) cells.push_back({tile(x, i), tile.clamped(x + inward, i)});
    for (int i = 0; i < tile.width(); ++i) cells.push_back({tile(i, y), tile.clamped(i, y + inward)});
  }
  return packed(tile.size()).append(bytes_of(std::span(cells)));
}

/// One of those four sides.
std::vector<BorderCell> side_of(std::string_view borders, int side) {
  Size const size = unpacked<Size>(borders.substr(0, sizeof(Size))).at(0);
  std::size_t const first = side / 2 * (size.height + size.width) + side % 2 * size.height;
  return unpacked<BorderCell>(
      borders.substr(sizeof(Size) + first * sizeof(BorderCell),
                     (side % 2 == 0 ? size.height : size.width) * sizeof(BorderCell)));
}

bool same_value(float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace

void survey_seams(std::vector<Seam>& seams, std::vector<TileFile> const& files, ReadOptions options) {
  options.part = 0;
  options.parts = 1;
  // Nothing may depend on a tile's own size or place, or on what it holds.
  options.height_scale = 1;
  options.height_offset = 0;
  options.cell_size = CellSize{};
  options.world_size.reset();
  options.flip_y = options.smooth = options.holds_shares = false;
  auto const count = static_cast<int>(files.size());
  auto const read_borders = [&](int tile) {
    return borders_of(read_heightmap(files[tile].path, options).heights);
  };
  std::vector<std::string> borders;
  if (options.run_jobs) borders = options.run_jobs(count, read_borders);
  for (int tile = 0; tile < count && !options.run_jobs; ++tile) borders.push_back(read_borders(tile));

  for (Seam& seam : seams) {
    std::vector<BorderCell> const first = side_of(borders.at(seam.first), seam.is_level ? 3 : 2);
    std::vector<BorderCell> const second = side_of(borders.at(seam.second), seam.is_level ? 1 : 0);
    for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i) {
      BorderCell const a = first[i];
      BorderCell const b = second[i];
      if (!same_value(a.outer, b.outer)) {
        ++seam.unequal;
        if (!std::isfinite(a.outer + a.inner + b.outer + b.inner)) continue;
        seam.gap += std::abs(a.outer - b.outer);
        seam.relief +=
            std::min({std::abs(a.outer - a.inner), std::abs(b.outer - b.inner), std::abs(a.inner - b.inner)});
      } else if (!same_value(a.inner, b.inner)) {
        ++seam.lopsided;
        if (!same_value(a.outer, a.inner) && !same_value(b.outer, b.inner)) ++seam.telling;
      }
    }
  }
}

}  // namespace slipface
