#include "shot/particles.hpp"

#include "base/hash.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

/// The cells with the lowest hashes, in order. The hash leaves out the frame, so a cell that is picked stays
/// picked while it slides, and the cloud does not flicker.
std::vector<std::int32_t> picked_cells(Field<std::uint8_t> const& unstable, std::uint32_t seed,
                                       std::size_t limit) {
  std::vector<std::int32_t> cells;
  auto const trim = [&] {
    if (cells.size() <= limit) return;
    auto const end = cells.begin() + static_cast<std::ptrdiff_t>(limit);
    std::nth_element(cells.begin(), end, cells.end(),
                     [seed](int a, int b) { return random_bits(seed, a) < random_bits(seed, b); });
    cells.erase(end, cells.end());
  };
  for (std::size_t i = 0; i < unstable.cells(); ++i) {
    if (unstable[i] != 0) cells.push_back(static_cast<std::int32_t>(i));
    if (cells.size() > 4 * limit) trim();
  }
  trim();
  std::sort(cells.begin(), cells.end());
  return cells;
}

std::array<float, 3> floats(double x, double y, double z) {
  return {static_cast<float>(x), static_cast<float>(y), static_cast<float>(z)};
}

/// For sand without a speed of its own: that of a grain that has dropped by one cell's fall, along the
/// surface.
Velocity likely_velocity(Snapshot const& snapshot, Field<float> const& heights, int x, int y) {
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
  Field<float> const heights = snapshot.heights();
  std::vector<Particle> particles;
  for (std::int32_t const index : picked_cells(snapshot.unstable, seed, limit)) {
    int const x = index % heights.width();
    int const y = index / heights.width();
    auto const [right, down, up] = snapshot.velocity.empty() ? likely_velocity(snapshot, heights, x, y)
                                                             : snapshot.velocity_at(heights, x, y);
    auto const scatter = [&](int axis) {
      return 0.05 + 0.9 * random_share(seed, index, snapshot.frame, axis);
    };
    particles.push_back({floats((x + scatter(0)) * cell.x, heights[index], (y + scatter(1)) * cell.y),
                         {right, up, down},
                         index});
  }
  return particles;
}

}  // namespace slipface
