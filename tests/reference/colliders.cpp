// One collider, whose work is done within its bounds and three cells around them.

#include <cmath>
#include <tuple>

#include "ground.hpp"

namespace reference {
namespace {

class Window {
 public:
  Window(Ground const& ground, Grid<int> const& from, Grid<int> const& to) : corner_{to.width, to.height} {
    Place end;
    for (Place const at : to.places()) {
      if (from[at] == no_data && to[at] == no_data) continue;
      corner_ = {std::min(corner_.x, std::max(at.x - 3, 0)), std::min(corner_.y, std::max(at.y - 3, 0))};
      end = {std::max(end.x, std::min(at.x + 4, to.width)), std::max(end.y, std::min(at.y + 4, to.height))};
    }
    Place const size = end - corner_;
    level = {size.x, size.y, std::vector<std::optional<int>>(static_cast<std::size_t>(size.x) * size.y)};
    for (int const axis : {0, 1})
      weights_.at(axis) = static_cast<int>(64 / static_cast<float>(1 / std::pow(ground.distance(axis), 2)));
  }

  /// The height of each cell that has room for more sand.
  Grid<std::optional<int>> level;

  [[nodiscard]] Place on_map(Place at) const { return at + corner_; }

  /// By trying every cell. `ties` says which of two that are equally near wins.
  [[nodiscard]] std::optional<Place> nearest_room(Place from, int ties) const {
    from = {std::clamp(from.x, 0, level.width - 1), std::clamp(from.y, 0, level.height - 1)};
    auto const rank = [&](Place at) {
      auto const [x, y] = at - from;
      int const squared = x * x * weights_[0] + y * y * weights_[1];
      bool const further_across_wins = (ties & 2) != 0;
      bool const on_favoured_side = (x < 0) == ((ties & 1) != 0);
      bool const on_favoured_row = (y > 0) == ((at.x + from.y) % 2 == 1);
      // Two sides that are equally far are met in turn, and the one met later wins only as further cells do.
      return std::tuple(squared, further_across_wins ? -std::abs(x) : std::abs(x),
                        on_favoured_side == further_across_wins, !on_favoured_row);
    };
    std::optional<Place> best;
    for (Place const at : level.places()) {
      if (level[at] && (!best || rank(at) < rank(*best))) best = at;
    }
    return best;
  }

 private:
  Place corner_;
  std::array<int, 2> weights_{};
};

bool can_step(Ground const& ground, Window const& window, Place from, Place to) {
  auto const is_wall = [&](Place at) { return ground.frozen(window.on_map(at)); };
  return window.level.holds(to) && !is_wall(to) && !(is_wall({from.x, to.y}) && is_wall({to.x, from.y}));
}

/// The target if no wall lies on the way there. Otherwise the first room that eight walkers reach, who set
/// out in a ring.
Place short_of_walls(Ground const& ground, Window const& window, Place cell, Place target, int part) {
  auto const [x, y] = target - cell;
  int const steps = std::max(std::abs(x), std::abs(y));
  auto const along = [&, x = x, y = y](int step) { return cell + Place{x * step / steps, y * step / steps}; };
  int step = 0;
  while (step < steps && can_step(ground, window, along(step), along(step + 1))) ++step;
  if (step == steps) return target;
  std::array<std::optional<Place>, 9> walkers;
  walkers.fill(cell);
  walkers[4].reset();
  for (int turn = part; turn < part + 9 * (window.level.width + window.level.height); ++turn) {
    std::optional<Place>& walker = walkers.at(turn % 9);
    if (!walker) continue;
    Place const next = *walker + Place{turn % 3 - 1, turn % 9 / 3 - 1};
    walker = can_step(ground, window, *walker, next) ? std::optional(next) : std::nullopt;
    if (walker && window.level[next]) return next;
  }
  return cell;
}

void spread(Ground& ground, Window const& window, Place cell, int amount) {
  int const ties = cell.x + 2 * cell.y;
  Place const out = window.nearest_room(cell, ties).value() - cell;
  for (int part = 0; part < 9; ++part) {
    int const aside = part - 4;
    Place const aim = cell + Place{(6 * out.x - aside * out.y) / 8, (6 * out.y + aside * out.x) / 8};
    Place const outline = window.nearest_room(aim, ties + part).value();
    Place const target =
        window.nearest_room(outline + Place{part % 3 - 1, part / 3 - 1}, ties - part).value();
    ground.heights[window.on_map(short_of_walls(ground, window, cell, target, part))] += (amount + part) / 9;
  }
}

}  // namespace

void press(Ground& ground, Grid<int> const& from, Grid<int> const& to, double compress) {
  int const repose_step = ground.givens.repose_step;
  Window window(ground, from, to);
  Grid<int> excess = window.level.filled_with(0);
  for (Place const cell : excess.places()) {
    Place const at = window.on_map(cell);
    if (ground.heights[at] != no_data && ground.heights[at] >= to[at]) ground.touched[at] = 1;
    if (ground.frozen(at)) continue;
    ground.sealed[at] = 0;
    int const above = std::max(0, ground.heights[at] - std::max(to[at], ground.rock(at)));
    std::int64_t const descent = std::clamp<std::int64_t>(std::int64_t{from[at]} - to[at], 0, above);
    auto const lost = static_cast<int>(descent * std::lround(compress * 65536) / 65536);
    ground.removed += lost;
    ground.heights[at] -= above;
    excess[cell] = above - lost;
    if (ground.heights[at] + 2 * repose_step < std::min(from[at], to[at]))
      window.level[cell] = ground.heights[at];
  }
  for (Place const cell : excess.places()) {
    if (excess[cell] > 0) spread(ground, window, cell, excess[cell]);
  }
  // A full cell is shut, unless its own sand could slide away.
  for (Place const cell : excess.places()) {
    Place const at = window.on_map(cell);
    if (ground.frozen(at) || ground.heights[at] < to[at]) continue;
    ground.sealed[at] = 1;
    for (Place const step : {Place{-1, 0}, Place{1, 0}, Place{0, -1}, Place{0, 1}}) {
      if (!excess.holds(cell + step)) continue;
      if (window.level[cell + step].value_or(no_data) < ground.heights[at] - repose_step)
        ground.sealed[at] = 0;
    }
  }
}

}  // namespace reference
