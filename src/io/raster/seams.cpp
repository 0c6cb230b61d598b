#include "io/raster/seams.hpp"

#include <bit>
#include <cmath>

#include "base/bytes.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

/// A border cell, and the one inside it.
struct BorderCell {
  float outer, inner;
};

/// The widest overlap that is found without being told.
constexpr int most_lines = 63;

/// Checksums of the lines at the left, top, right and bottom of a tile, each from the border inward.
using LineSums = std::array<std::array<std::uint64_t, most_lines>, 4>;

LineSums line_sums(Field<float> const& tile) {
  LineSums sums{};
  std::vector<float> line;
  for (int side = 0; side < 4; ++side) {
    bool const is_row = side % 2 == 1;
    int const count = is_row ? tile.height() : tile.width();
    line.resize(is_row ? tile.width() : tile.height());
    for (int depth = 0; depth < std::min(most_lines, (count + 1) / 2); ++depth) {
      int const at = side < 2 ? depth : count - 1 - depth;
      for (int i = 0; i < std::ssize(line); ++i) line[i] = is_row ? tile(i, at) : tile(at, i);
      sums.at(side).at(depth) = digest(bytes_of(std::span(line)));
    }
  }
  return sums;
}

std::uint64_t overlaps_between(std::string_view first, std::string_view second, bool is_level) {
  auto const sums = [](std::string_view borders, int side) {
    return unpacked<LineSums>(borders.substr(borders.size() - sizeof(LineSums))).at(0).at(side);
  };
  auto const ends = sums(first, is_level ? 3 : 2);
  auto const starts = sums(second, is_level ? 1 : 0);
  std::uint64_t overlaps = 0;
  for (int count = 1; count <= most_lines && starts.at(count - 1) != 0; ++count) {
    if (std::equal(starts.begin(), starts.begin() + count, ends.rend() - count))
      overlaps |= std::uint64_t{1} << count;
  }
  return overlaps;
}

/// The size of a tile; its left, top, right and bottom sides, one after another; and the sums of its lines.
std::string borders_of(Field<float> const& tile) {
  std::vector<BorderCell> cells;
  for (int const far : {0, 1}) {
    int const x = far * (tile.width() - 1);
    int const y = far * (tile.height() - 1);
    int const inward = 1 - 2 * far;
    for (int i = 0; i < tile.height(); ++i) cells.push_back({tile(x, i), tile.clamped(x + inward, i)});
    for (int i = 0; i < tile.width(); ++i) cells.push_back({tile(i, y), tile.clamped(i, y + inward)});
  }
  return packed(tile.size()).append(bytes_of(std::span(cells))).append(packed(line_sums(tile)));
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

std::vector<std::string> read_borders(std::vector<TileFile> const& files, ReadOptions options) {
  options.part = 0;
  options.parts = 1;
  // Nothing may depend on a tile's own size or place, or on what it holds.
  options.height_scale = 1;
  options.height_offset = 0;
  options.cell_size = CellSize{};
  options.world_size.reset();
  options.flip_y = options.smooth = options.holds_shares = false;
  auto const count = static_cast<int>(files.size());
  auto const read_one = [&](int tile) {
    return borders_of(read_heightmap(files[tile].path, options).heights);
  };
  if (options.run_jobs) return options.run_jobs(count, read_one);
  std::vector<std::string> borders(count);
  for (int tile = 0; tile < count; ++tile) borders[tile] = read_one(tile);
  return borders;
}

Fit::Fit(std::vector<Seam> const& seams) {
  std::uint64_t overlaps = UINT64_MAX;
  double gap = 0;
  double step = 0;
  for (Seam const& seam : seams) {
    overlaps &= seam.overlaps;
    gap += seam.gap;
    step += seam.step;
  }
  if (std::has_single_bit(overlaps)) overlap = std::countr_zero(overlaps);
  if (overlap == 0 && step > 0) jump = gap / step;
}

void survey_seams(std::vector<Seam>& seams, std::vector<std::string> const& borders) {
  for (Seam& seam : seams) {
    seam.overlaps = overlaps_between(borders.at(seam.first), borders.at(seam.second), seam.is_level);
    std::vector<BorderCell> const first = side_of(borders.at(seam.first), seam.is_level ? 3 : 2);
    std::vector<BorderCell> const second = side_of(borders.at(seam.second), seam.is_level ? 1 : 0);
    for (std::size_t i = 0; i < std::min(first.size(), second.size()); ++i) {
      BorderCell const a = first[i];
      BorderCell const b = second[i];
      if (std::isfinite(a.outer + a.inner + b.outer + b.inner))
        seam.step += (std::abs(a.outer - a.inner) + std::abs(b.outer - b.inner)) / 2;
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
