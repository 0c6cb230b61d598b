#include "settle/cascade.hpp"

#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "base/text.hpp"
#include "models/models.hpp"
#include "solver/constants.hpp"

namespace slipface {
namespace {

/// As shares of repose: the slope at which a cell gives way, and that to which it falls. The gap ends the
/// trickle that would otherwise keep every gully below it moving.
constexpr double giving_way = 0.9995;
constexpr double falling_to = 0.997;

/// The most that a cell loses of its own in a round, in repose steps. The foot of a slope backs up by only a
/// cell a round, so more would leave the slope too flat.
constexpr double most_lost = 0.01;
constexpr int most_bands = 1 << 14;

/// A stronger wind tilts the ground nearly to `falling_to`, and sand could circle a map that wraps for ever.
constexpr double strongest_wind = 100;

/// The cascade's spots and lists, and the heights and rim as they were read and as they are. Each control
/// adds two copies of its own.
constexpr std::size_t cascade_bytes_per_cell = 52;

/// Across and down.
using ByAxis = std::array<double, 2>;

/// How far a cell must fall for its slope to come down to `aim`. The slope's square is that of each drop,
/// times its axis's `nearness`.
double excess_over(double aim, ByAxis drop, ByAxis nearness) {
  std::size_t const greater = drop[0] >= drop[1] ? 0 : 1;
  double const gap = std::abs(drop[0] - drop[1]);
  // The lesser drop may be used up first.
  if (nearness[greater] * gap * gap >= aim * aim) return drop[greater] - aim / std::sqrt(nearness[greater]);
  double const both = nearness[0] + nearness[1];
  return (nearness[0] * drop[0] + nearness[1] * drop[1] -
          std::sqrt(both * aim * aim - nearness[0] * nearness[1] * gap * gap)) /
         both;
}

class Cascade {
 public:
  explicit Cascade(Sandbox const& box)
      : size_(box.heights.size()),
        stride_(size_.width + 2),
        spots_(Size{stride_, size_.height + 2}.cells()),
        tops_(spots_.size(), no_ground),
        constants_(constants_for(box)),
        local_wind_(box.local_wind) {
    bool const wraps = box.settings[param::edges] == Edges::wrap;
    Field<Quanta> const& rock = box[plane::bedrock];
    Field<float> const& mobility = box[plane::mobility];
    Field<float> const& repose = box[plane::repose];
    Quanta lowest = height_limit;
    for_cells([&](int x, int y, int cell) {
      if (box.heights(x, y) == no_ground || (!mobility.empty() && mobility(x, y) == 0)) return;
      tops_[cell] = box.heights(x, y);
      spots_[cell] = {
          .rock = rock.empty() ? -height_limit : rock(x, y),
          .step = repose.empty() ? static_cast<float>(box.repose_step) : repose(x, y),
          .is_free = true,
          .is_on_seam = wraps && (x == 0 || y == 0 || x == size_.width - 1 || y == size_.height - 1)};
      highest_ = std::max(highest_, tops_[cell]);
      lowest = std::min(lowest, tops_[cell]);
      wake(cell);
    });
    if (box.settings[param::edges] == Edges::open) lower_rim(box.rim);
    while (box.repose_step >> band_bits_ > 4 || (highest_ - lowest) >> band_bits_ > most_bands) ++band_bits_;
    bands_.resize(std::max(0, (highest_ - lowest) >> band_bits_) + 1);
  }

  /// Returns whether there is more to do.
  bool take_round() {
    band_ = 0;
    for (int const cell : awake_) {
      spots_[cell].is_awake = false;
      line_up(cell);
    }
    awake_.clear();
    for (std::vector<int>& cells : bands_) {
      // It may grow meanwhile.
      for (std::size_t done = 0; done < cells.size();) shed(cells[done++]);
      cells.clear();
      ++band_;
    }
    return !awake_.empty();
  }

  /// Returns what has left the map.
  std::int64_t write_to(Field<Quanta>& heights) const {
    for_cells([&](int x, int y, int cell) {
      if (spots_[cell].is_free) heights(x, y) = tops_[cell];
    });
    return lost_;
  }

 private:
  struct Spot {
    Quanta rock = 0;
    /// Sand on its way is kept apart, so that it does not dam the sand behind it.
    std::int64_t arriving = 0;
    float step = 0;
    /// Neither a wall nor on the rim.
    bool is_free = false;
    bool is_on_seam = false;
    bool is_awake = false;
    bool is_in_line = false;
  };

  template <typename Visit>
  void for_cells(Visit visit) const {
    for (int y = 0; y < size_.height; ++y) {
      for (int x = 0; x < size_.width; ++x) visit(x, y, (y + 1) * stride_ + x + 1);
    }
  }

  void lower_rim(Field<Quanta> const& ground) {
    for_cells([&](int x, int y, int cell) {
      if (x == 0) tops_[cell - 1] = ground(x, y);
      if (y == 0) tops_[cell - stride_] = ground(x, y);
      if (x == size_.width - 1) tops_[cell + 1] = ground(x, y);
      if (y == size_.height - 1) tops_[cell + stride_] = ground(x, y);
    });
  }

  void wake(int cell) {
    Spot& spot = spots_[cell];
    if (spot.is_free && tops_[cell] > spot.rock && !std::exchange(spot.is_awake, true))
      awake_.push_back(cell);
  }

  void line_up(int cell) {
    if (std::exchange(spots_[cell].is_in_line, true)) return;
    bands_[std::clamp((highest_ - tops_[cell]) >> band_bits_, band_, static_cast<int>(bands_.size()) - 1)]
        .push_back(cell);
  }

  void send(int cell, std::int64_t amount) {
    if (amount == 0) return;
    if (spots_[cell].is_free) {
      spots_[cell].arriving += amount;
      line_up(cell);
    } else {
      lost_ += amount;
    }
  }

  /// Left, right, up and down.
  [[nodiscard]] std::array<int, 4> neighbours_of(int cell) const {
    if (!spots_[cell].is_on_seam) return {cell - 1, cell + 1, cell - stride_, cell + stride_};
    auto const at = [&](int dx, int dy) {
      return (wrapped(cell / stride_ - 1 + dy, size_.height) + 1) * stride_ +
             wrapped(cell % stride_ - 1 + dx, size_.width) + 1;
    };
    return {at(-1, 0), at(1, 0), at(0, -1), at(0, 1)};
  }

  void shed(int cell) {
    Spot& spot = spots_[cell];
    spot.is_in_line = false;
    Quanta const before = tops_[cell];
    std::int64_t const top = before + std::exchange(spot.arriving, 0);
    double const step = spot.step;
    std::array<int, 4> const around = neighbours_of(cell);
    ByAxis const nearness{constants_.nearness[0], constants_.nearness[1]};
    std::array<int, 2> lower{};
    ByAxis drop{};
    for (std::size_t const axis : {0U, 1U}) {
      double const tilt = local_wind_ ? step * constants_.lean[axis] : constants_.tilt[axis];
      double const back = tops_[around[2 * axis]] + tilt;
      double const ahead = tops_[around[2 * axis + 1]] - tilt;
      lower[axis] = around[2 * axis + (back < ahead ? 0 : 1)];
      drop[axis] = std::max(0.0, static_cast<double>(top) - std::min(back, ahead));
    }
    if (nearness[0] * drop[0] * drop[0] + nearness[1] * drop[1] * drop[1] <=
        giving_way * giving_way * step * step) {
      tops_[cell] = static_cast<Quanta>(top);
      return;
    }

    double const excess = excess_over(falling_to * step, drop, nearness);
    std::int64_t const most = top - before + static_cast<Quanta>(most_lost * step) + 1;
    std::int64_t const amount = std::min({top - spot.rock, static_cast<std::int64_t>(excess) + 1, most});
    // As the slope that is left runs.
    auto const pull = [&](std::size_t axis) { return nearness[axis] * std::max(0.0, drop[axis] - excess); };
    auto const sideways =
        static_cast<std::int64_t>(static_cast<double>(amount) * (pull(0) / (pull(0) + pull(1))));
    tops_[cell] = static_cast<Quanta>(top - amount);
    send(lower[0], sideways);
    send(lower[1], amount - sideways);
    if (amount == most) wake(cell);
    if (tops_[cell] >= before) return;
    for (int const next : around) {
      if (tops_[next] > tops_[cell]) wake(next);
    }
  }

  Size size_;
  /// The map has a ring of cells around it.
  int stride_;
  std::vector<Spot> spots_;
  /// `no_ground` for every wall.
  std::vector<Quanta> tops_;
  Constants constants_;
  bool local_wind_;
  std::vector<int> awake_;
  /// The cells that are yet to be visited in this round, in bands of height from the highest down.
  std::vector<std::vector<int>> bands_;
  int band_ = 0;
  int band_bits_ = 0;
  Quanta highest_ = -height_limit;
  std::int64_t lost_ = 0;
};

}  // namespace

bool cascades(Sandbox const& box) {
  return &box.model() == &sand_model() && box[plane::force].empty() &&
         (!box.settings.has(param::wind) || box.settings[param::wind_strength] <= strongest_wind) &&
         (!box[plane::bedrock].empty() || !box[plane::repose].empty() ||
          box.settings[param::edges] == Edges::open);
}

void check_cascade_fits(Sandbox const& box, std::uint64_t memory_bytes) {
  Size const size = box.band().whole;
  std::uint64_t const needed =
      size.cells() * (cascade_bytes_per_cell + 2 * sizeof(Quanta) * box.controls.size());
  if (needed <= memory_bytes) return;
  throw DeviceError(
      "with bedrock, an angle map or open edges, multigrid needs {} of memory on one machine for {}x{} "
      "cells, and there is {}.\nUse --method steps, which needs less, or a larger machine.",
      describe_bytes(needed), size.width, size.height, describe_bytes(memory_bytes));
}

std::int64_t cascade(Sandbox& box, Reporter const& reporter) {
  if (Band const band = box.band(); !band.team.alone()) {
    auto const on_leader = [&](int rank) { return rank == 0 ? band.all_rows() : Rows{}; };
    Sandbox whole = box.gathered(on_leader);
    std::int64_t const lost = band.team.is_root() ? cascade(whole, reporter) : 0;
    box.heights = traded(whole.heights, band, on_leader, [&](int rank) { return band.rows_of(rank); });
    return lost;
  }
  Cascade flow(box);
  // What is left after so many is better left to a coarser grid.
  int rounds = 4 * std::max(box.heights.width(), box.heights.height());
  for (bool goes_on = true; goes_on && rounds > 0; --rounds) {
    if (reporter.stop_requested()) throw Stopped();
    goes_on = flow.take_round();
  }
  return flow.write_to(box.heights);
}

}  // namespace slipface
