#include "job/outputs/particles.hpp"

#include "base/hash.hpp"
#include "grid/statistics.hpp"
#include "models/avalanche/layers.hpp"
#include "sim/surface_layers.hpp"

namespace slipface {
namespace {

/// Keeps the cells with the lowest hashes. The hash leaves out the frame, so a cell that is picked stays
/// picked while it slides, and the cloud does not flicker.
void keep_lowest(std::vector<std::int32_t>& cells, std::uint32_t seed, std::size_t limit) {
  if (cells.size() <= limit) return;
  auto const end = cells.begin() + static_cast<std::ptrdiff_t>(limit);
  std::nth_element(cells.begin(), end, cells.end(), [seed](int a, int b) {
    return std::pair(random_bits(seed, a), a) < std::pair(random_bits(seed, b), b);
  });
  cells.erase(end, cells.end());
}

/// Indices into the whole map, in order.
std::vector<std::int32_t> picked_cells(Image const& unstable, Band const& band, std::uint32_t seed,
                                       std::size_t limit) {
  std::vector<std::int32_t> cells;
  std::int32_t const first = band.top() * band.whole.width;
  std::vector<float> row(unstable.size.width);
  for (int y = 0; y < unstable.size.height; ++y) {
    unstable.fill_row(y, row.data());
    for (int x = 0; x < unstable.size.width; ++x) {
      if (row[x] != 0) cells.push_back(first + y * unstable.size.width + x);
    }
    if (cells.size() > 4 * limit) keep_lowest(cells, seed, limit);
  }
  keep_lowest(cells, seed, limit);
  cells = band.team.joined(std::move(cells));
  keep_lowest(cells, seed, limit);
  std::sort(cells.begin(), cells.end());
  return cells;
}

std::array<float, 3> floats(double x, double y, double z) {
  return {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)};
}

/// For sand without a speed of its own: that of a grain that has dropped by one cell's fall, along the
/// surface.
std::array<float, 3> likely_velocity(Snapshot const& snapshot, Field<float> const& heights, int x, int y) {
  CellSize const cell = snapshot.scene->cell();
  auto const [across, down] = downhill_at(heights, cell, x, y);
  double const squared_slope = across * across + down * down;
  double const speed =
      std::sqrt(2 * snapshot.scene->settings()[param::gravity] * cell.shorter() * std::sqrt(squared_slope));
  double const scale = squared_slope > 0 ? speed / std::sqrt(squared_slope * (1 + squared_slope)) : 0;
  return floats(across * scale, down * scale, -squared_slope * scale);
}

}  // namespace

std::vector<Particle> sample_particles(Snapshot const& snapshot, int limit) {
  std::uint32_t const seed = snapshot.scene->settings()[param::seed];
  CellSize const cell = snapshot.scene->cell();
  Band const band = snapshot.scene->band();
  Surface const surface(snapshot);
  AreaFiller const fill_velocities =
      snapshot.layers.contains(&velocity_layer()) ? snapshot.filler(velocity_layer()) : nullptr;
  std::vector<std::int32_t> const picked = picked_cells(snapshot.image(mask_layer()), band, seed, limit);
  int const width = band.whole.width;
  std::vector<Particle> particles;
  for (auto first = picked.begin(), end = first; first != picked.end(); first = end) {
    int const y = *first / width;
    end = std::find_if(first, picked.end(), [&](std::int32_t index) { return index / width != y; });
    if (!band.rows().contains(y)) continue;
    Rect const row{*first % width, y - band.top(), end[-1] % width + 1, y - band.top() + 1};
    auto const [heights, left, top] = surface.around(row);
    std::vector<float> velocities(fill_velocities ? 3 * row.size().cells() : 0);
    if (fill_velocities) fill_velocities(row, velocities.data());
    for (std::int32_t const index : std::span(first, end)) {
      int const x = index % width;
      int const along = x - row.left;
      auto const [right, down, up] =
          fill_velocities
              ? std::array{velocities[3 * along], 0 - velocities[3 * along + 1], velocities[3 * along + 2]}
              : likely_velocity(snapshot, heights, left + along, top);
      auto const scatter = [&](int axis) {
        return 0.05 + 0.9 * random_share(seed, index, snapshot.frame, axis);
      };
      particles.push_back(
          {floats((x + scatter(0)) * cell.x, heights(left + along, top), (y + scatter(1)) * cell.y),
           {right, up, down},
           index});
    }
  }
  return band.team.joined(std::move(particles));
}

std::vector<Layer const*> layers_for_particles(Model const& model) {
  std::vector<Layer const*> layers = layers_of(model);
  std::erase_if(layers,
                [](Layer const* layer) { return layer != &mask_layer() && layer != &velocity_layer(); });
  return layers;
}

}  // namespace slipface
