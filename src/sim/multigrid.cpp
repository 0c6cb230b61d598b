#include "sim/multigrid.hpp"

#include "grid/regions.hpp"
#include "grid/resample.hpp"

namespace slipface {
namespace {

__extension__ using Wide = __int128;

bool is_wall(Scene const& scene, int x, int y) {
  return scene.heights(x, y) == no_ground || (!scene.mobility.empty() && scene.mobility(x, y) == 0);
}

struct Summary {
  double mean = 0;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
};

/// `pick` applied to the summary of the fine cells under each coarse one. Empty for an empty field.
template <typename T, typename Pick>
Field<T> summarised(Field<T> const& fine, Size size, Pick pick) {
  return generate(fine.empty() ? Size{} : size, [&](int x, int y) {
    Summary summary;
    for_cells_under(fine.size(), size, x, y, [&](int column, int row, double weight) {
      double const value = fine(column, row);
      summary = {summary.mean + weight * value, std::min(summary.least, value),
                 std::max(summary.most, value)};
    });
    return static_cast<T>(pick(summary));
  });
}

/// The change of one fine cell. Adding the coarse change alone would keep the fine relief even where sand
/// has buried it or carried it off, so there the cell takes the coarse surface itself.
Quanta interpolated_change(Scene const& fine, Scene const& coarse, Field<Quanta> const& settled, int x,
                           int y) {
  Size const size = settled.size();
  bool const wraps = fine.physics.edges == Edges::wrap;
  double change = 0;
  double surface = 0;
  bool all_sand = true;
  for_cells_around(fine.heights.size(), size, x, y, [&](int column, int row, double weight) {
    all_sand &= wraps || size.contains(column, row);
    column = wraps ? wrapped(column, size.width) : std::clamp(column, 0, size.width - 1);
    row = wraps ? wrapped(row, size.height) : std::clamp(row, 0, size.height - 1);
    Quanta const height = settled(column, row);
    all_sand &=
        !is_wall(coarse, column, row) && (coarse.bedrock.empty() || height > coarse.bedrock(column, row));
    change += weight * (height - coarse.heights(column, row));
    surface += weight * height;
  });
  Quanta const height = fine.heights(x, y);
  double const buried = all_sand ? std::min(1.0, std::abs(change) / coarse.repose_step) : 0;
  auto const wanted = static_cast<Quanta>(change + buried * (surface - height - change));
  return fine.bedrock.empty() ? wanted : std::max(wanted, fine.bedrock(x, y) - height);
}

/// What a region gains and loses.
struct Balance {
  std::int64_t gains = 0;
  std::int64_t losses = 0;
  bool may_lose = false;
  /// Of the larger side, so far.
  std::int64_t seen = 0;

  /// Scales down the larger side until the two are equal. Rounding the running total makes that exact.
  Quanta evened(Quanta change) {
    bool const too_much = change > 0 ? gains > losses : change < 0 && losses > gains && !may_lose;
    if (!too_much) return change;
    auto const scaled = [this] { return Wide{seen} * std::min(gains, losses) / std::max(gains, losses); };
    Wide const before = scaled();
    seen += std::abs(change);
    return static_cast<Quanta>(scaled() - before) * (change > 0 ? 1 : -1);
  }
};

}  // namespace

Scene coarsened(Scene const& fine) {
  Size const from = fine.heights.size();
  Size const size{divide_up(from.width, 2), divide_up(from.height, 2)};
  double const widening =
      std::max(static_cast<double>(from.width) / size.width, static_cast<double>(from.height) / size.height);
  auto const widened = [widening](double step) {
    return static_cast<Quanta>(std::min(step * widening, 0x1p24));
  };
  Scene coarse{.physics = fine.physics, .repose_step = widened(fine.repose_step)};
  coarse.heights = summarised(fine.heights, size,
                              [](Summary s) { return s.most == no_ground ? s.most : std::round(s.mean); });
  coarse.bedrock = summarised(fine.bedrock, size, [](Summary s) { return s.most; });
  coarse.mobility =
      summarised(fine.mobility, size, [](Summary s) { return s.least == 0 ? 0 : std::min(s.mean, 1.0); });
  coarse.repose_steps = summarised(fine.repose_steps, size, [&](Summary s) { return widened(s.mean); });
  if (!coarse.bedrock.empty()) {
    coarse.heights =
        mapped(coarse.heights, coarse.bedrock, [](Quanta a, Quanta b) { return std::max(a, b); });
  }
  return coarse;
}

std::int64_t apply_coarse_change(Scene& fine, Scene const& coarse, Field<Quanta> const& settled) {
  Size const size = fine.heights.size();
  Edges const edges = fine.physics.edges;
  Regions const regions =
      find_regions(generate(size, [&](int x, int y) -> std::uint8_t { return is_wall(fine, x, y) ? 0 : 1; }),
                   fine.physics.model == Model::sandpile8, edges == Edges::wrap);
  std::vector<Balance> balances(regions.bounds.size());
  Field<Quanta> const changes = generate(size, [&](int x, int y) {
    if (regions.labels(x, y) < 0) return 0;
    Balance& balance = balances[regions.labels(x, y)];
    Quanta const change = interpolated_change(fine, coarse, settled, x, y);
    (change > 0 ? balance.gains : balance.losses) += std::abs(change);
    bool const on_edge = x == 0 || y == 0 || x == size.width - 1 || y == size.height - 1;
    balance.may_lose |= edges == Edges::open && on_edge && change != 0;
    return change;
  });
  std::int64_t lost = 0;
  for (std::size_t i = 0; i < changes.cells(); ++i) {
    if (changes[i] == 0) continue;
    Quanta const change = balances[regions.labels[i]].evened(changes[i]);
    fine.heights[i] += change;
    lost -= change;
  }
  return lost;
}

}  // namespace slipface
