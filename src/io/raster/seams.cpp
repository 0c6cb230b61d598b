#include "io/raster/seams.hpp"

#include <cmath>

namespace slipface {
namespace {

/// A border cell, and the one inside it.
struct BorderCell {
  float outer, inner;
};

/// Left, top, right and bottom, one after another.
void add_borders(Field<float> const& tile, std::vector<BorderCell>& cells, std::vector<int>& lengths) {
  for (int const far : {0, 1}) {
    int const x = far * (tile.width() - 1);
    int const y = far * (tile.height() - 1);
    int const inward = 1 - 2 * far;
    for (int i = 0; i < tile.height(); ++i) cells.push_back({tile(x, i), tile.clamped(x + inward, i)});
    for (int i = 0; i < tile.width(); ++i) cells.push_back({tile(i, y), tile.clamped(i, y + inward)});
    lengths.insert(lengths.end(), {tile.height(), tile.width()});
  }
}

bool same_value(float a, float b) { return a == b || (std::isnan(a) && std::isnan(b)); }

}  // namespace

void survey_seams(std::vector<Seam>& seams, std::vector<TileFile> const& files, ReadOptions options) {
  Team const team = std::exchange(options.team, {});
  // Nothing may depend on a tile's own size or place, or on what it holds.
  options.height_scale = 1;
  options.height_offset = 0;
  options.cell_size = CellSize{};
  options.world_size.reset();
  options.flip_y = options.smooth = options.holds_shares = false;
  std::vector<BorderCell> cells;
  std::vector<int> lengths;
  Rows const share = Band{{1, static_cast<int>(files.size())}, team}.rows();
  for (int i = share.top; i < share.bottom; ++i)
    add_borders(read_heightmap(files[i].path, options).heights, cells, lengths);
  cells = team.joined(std::move(cells));

  std::vector<std::span<BorderCell const>> sides;
  std::span<BorderCell const> rest = cells;
  for (int const length : team.joined(std::move(lengths))) {
    sides.push_back(rest.first(length));
    rest = rest.subspan(length);
  }
  for (Seam& seam : seams) {
    auto const first = sides.at(4 * seam.first + (seam.is_level ? 3 : 2));
    auto const second = sides.at(4 * seam.second + (seam.is_level ? 1 : 0));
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
