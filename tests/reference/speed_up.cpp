// The wind's speed-up, level by level, with nothing transposed.

#include <cmath>
#include <functional>

#include "dunes.hpp"

namespace reference {
namespace {

double spline(double x) {
  x = std::abs(x);
  if (x >= 1.5) return 0;
  return x < 0.5 ? 0.75 - x * x : (1.5 - x) * (1.5 - x) / 2;
}

/// The mean of the cells that have data in a square; `no_data` if none has.
int mean_over(Grid<int> const& grid, Place corner, int side) {
  std::int64_t sum = 0;
  int count = 0;
  for (Place const step : Grid<int>{side, side}.places()) {
    if (!grid.holds(corner + step) || grid[corner + step] == no_data) continue;
    sum += grid[corner + step];
    ++count;
  }
  return count == 0 ? no_data : static_cast<int>(sum / count);
}

Grid<int> made(int width, int height, std::function<int(Place)> const& value_at) {
  Grid<int> grid{width, height};
  for (Place const at : grid.places()) grid.cells.push_back(value_at(at));
  return grid;
}

Grid<int> without_holes(Grid<int> const& grid) {
  if (grid.cells.size() == 1) return {1, 1, {grid.cells[0] == no_data ? 0 : grid.cells[0]}};
  Grid<int> const half = without_holes(made((grid.width + 1) / 2, (grid.height + 1) / 2,
                                            [&](Place at) { return mean_over(grid, at + at, 2); }));
  return made(grid.width, grid.height, [&](Place at) {
    int const near = grid[at] != no_data ? grid[at] : mean_over(grid, at - Place{1, 1}, 3);
    return near != no_data ? near : half[{at.x / 2, at.y / 2}];
  });
}

class Pyramid {
 public:
  explicit Pyramid(Ground const& ground) : givens_(ground.givens), wind_(ground.wind()) {}

  /// Levels take the two axes in turn first, since each term is rounded.
  [[nodiscard]] Grid<int> over(Grid<int> const& fine, std::array<double, 2> spacing, int level,
                               double width) const {
    std::array const sizes{fine.width, fine.height};
    std::array<int, 2> counts{};
    for (int const axis : {0, 1}) {
      double const length = sizes.at(axis) * spacing.at(axis);
      counts.at(axis) = std::max(1, static_cast<int>(std::lround(length / width)));
      spacing.at(axis) = length / counts.at(axis);
    }
    int const first = 1 - level % 2;
    Grid<int> const ringed = shrunk(shrunk(fine, first, counts.at(first)), 1 - first, counts.at(1 - first));
    auto const inner = [&](Place at) { return ringed[at + Place{1, 1}]; };
    Grid<int> const coarser =
        level < 3 ? over(made(counts[0], counts[1], inner), spacing, level + 1, 3 * width) : Grid<int>();

    double const bend = -givens_.quantum * 65536 * (level == 0 ? 5.2 : 5.5) * width;
    double const rise = level == 0 ? givens_.quantum * 65536 * 2.4 : 0;
    Grid<int> const sum = made(counts[0], counts[1], [&](Place at) {
      std::array<float, 2> bends{};
      std::array<float, 2> rises{};
      for (int const axis : {0, 1}) {
        int const ahead = inner(at + Place{1 - axis, axis});
        int const back = inner(at - Place{1 - axis, axis});
        double const wind = wind_.at(axis);
        bends.at(axis) = real(ahead + back - 2 * inner(at)) *
                         real(bend * wind * wind / (spacing.at(axis) * spacing.at(axis)));
        rises.at(axis) = real(ahead - back) * real(rise * wind / (2 * spacing.at(axis)));
      }
      int const twist = inner(at + Place{1, 1}) + inner(at - Place{1, 1}) - inner(at + Place{1, -1}) -
                        inner(at - Place{1, -1});
      float const gain = bends[0] + bends[1] +
                         real(twist) * real(bend * wind_[0] * wind_[1] / (2 * spacing[0] * spacing[1])) +
                         (rises[0] + rises[1]);
      return whole(std::clamp(gain, -16777216.0F, 16777216.0F)) + (coarser.empty() ? 0 : coarser[at]);
    });
    return grown(grown(sum, 1 - first, sizes.at(1 - first)), first, sizes.at(first));
  }

 private:
  using Weights = std::vector<double>;

  double& weight_at(Weights& weights, double place) const {
    auto const count = static_cast<int>(weights.size());
    auto const index = static_cast<int>(place);
    return weights[givens_.edges == "wrap" ? (index % count + count) % count
                                           : std::clamp(index, 0, count - 1)];
  }

  static Grid<int> mixed(Grid<int> const& from, int axis, std::vector<Weights> const& table) {
    auto const count = static_cast<int>(table.size());
    return made(axis == 0 ? count : from.width, axis == 0 ? from.height : count, [&](Place at) {
      int& along = axis == 0 ? at.x : at.y;
      Weights const& weights = table[along];
      int sum = 0;
      for (along = 0; along < std::ssize(weights); ++along)
        sum += weights[along] == 0 ? 0 : whole(real(from[at]) * real(weights[along]));
      return sum;
    });
  }

  /// To `count` cells, and one more at each end.
  [[nodiscard]] Grid<int> shrunk(Grid<int> const& from, int axis, int count) const {
    int const size = axis == 0 ? from.width : from.height;
    int const samples = (size + count - 1) / count * 4;
    std::vector<Weights> table(count + 2, Weights(size));
    for (int cell = -1; cell <= count; ++cell) {
      for (int sample = 0; sample < 3 * samples; ++sample) {
        double const offset = (sample + 0.5) / samples - 1.5;
        double const place = (cell + 0.5 + offset) * size / count - 0.5;
        double const beyond = place - std::floor(place);
        weight_at(table[cell + 1], std::floor(place)) += spline(offset) / samples * (1 - beyond);
        weight_at(table[cell + 1], std::floor(place) + 1) += spline(offset) / samples * beyond;
      }
    }
    return mixed(from, axis, table);
  }

  [[nodiscard]] Grid<int> grown(Grid<int> const& from, int axis, int count) const {
    int const size = axis == 0 ? from.width : from.height;
    std::vector<Weights> table(count, Weights(size));
    for (int cell = 0; cell < count; ++cell) {
      double const place = (cell + 0.5) * size / count - 0.5;
      for (int other = -2; other <= size + 1; ++other) weight_at(table[cell], other) += spline(place - other);
    }
    return mixed(from, axis, table);
  }

  Givens const& givens_;
  std::array<double, 2> wind_;
};

}  // namespace

Grid<int> speed_up_over(Grid<int> envelope, Ground const& ground) {
  Grid<int> const stand_in = without_holes(ground.givens.heights);
  for (Place const at : envelope.places())
    envelope[at] = envelope[at] == no_data ? stand_in[at] : envelope[at];
  return Pyramid(ground).over(envelope, {ground.givens.cell_x, ground.givens.cell_y}, 0,
                              0.2 * ground.givens.dune_size);
}

}  // namespace reference
