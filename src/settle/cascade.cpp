#include "settle/cascade.hpp"

#include <cmath>
#include <utility>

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

class Cascade {
 public:
  explicit Cascade(Sandbox const& box)
      : size_(box.heights.size()),
        stride_(size_.width + 2),
        spots_(Size{stride_, size_.height + 2}.cells()),
        tops_(spots_.size(), no_ground) {
    Field<Quanta> const& rock = box[plane::bedrock];
    Field<float> const& mobility = box[plane::mobility];
    Field<float> const& repose = box[plane::repose];
    Quanta lowest = height_limit;
    for_cells([&](int x, int y, int cell) {
      if (box.heights(x, y) == no_ground || (!mobility.empty() && mobility(x, y) == 0)) return;
      tops_[cell] = box.heights(x, y);
      spots_[cell] = {.rock = rock(x, y),
                      .step = repose.empty() ? static_cast<float>(box.repose_step) : repose(x, y),
                      .is_free = true};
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

  void shed(int cell) {
    Spot& spot = spots_[cell];
    spot.is_in_line = false;
    Quanta const before = tops_[cell];
    std::int64_t const top = before + std::exchange(spot.arriving, 0);
    int const beside = cell + (tops_[cell - 1] < tops_[cell + 1] ? -1 : 1);
    int const along = cell + (tops_[cell - stride_] < tops_[cell + stride_] ? -stride_ : stride_);
    double const across = std::max(0.0, static_cast<double>(top - tops_[beside]));
    double const down = std::max(0.0, static_cast<double>(top - tops_[along]));
    double const step = spot.step;
    if (across * across + down * down <= giving_way * giving_way * step * step) {
      tops_[cell] = static_cast<Quanta>(top);
      return;
    }

    double const aim = falling_to * step;
    double const gap = std::abs(across - down);
    double const excess = gap >= aim ? std::max(across, down) - aim
                                     : (across + down - std::sqrt(2 * aim * aim - gap * gap)) / 2;
    std::int64_t const most = top - before + static_cast<Quanta>(most_lost * step) + 1;
    std::int64_t const amount = std::min({top - spot.rock, static_cast<std::int64_t>(excess) + 1, most});
    // As the slope that is left runs.
    double const share = std::max(0.0, across - excess);
    auto const sideways = static_cast<std::int64_t>(static_cast<double>(amount) *
                                                    (share / (share + std::max(0.0, down - excess))));
    tops_[cell] = static_cast<Quanta>(top - amount);
    send(beside, sideways);
    send(along, amount - sideways);
    if (amount == most) wake(cell);
    if (tops_[cell] >= before) return;
    for (int const next : {cell - 1, cell + 1, cell - stride_, cell + stride_}) {
      if (tops_[next] > tops_[cell]) wake(next);
    }
  }

  Size size_;
  /// The map has a ring of cells around it.
  int stride_;
  std::vector<Spot> spots_;
  /// `no_ground` for every wall.
  std::vector<Quanta> tops_;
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
  return &box.model() == &sand_model() && !box[plane::bedrock].empty() && box[plane::force].empty() &&
         !box.settings.has(param::wind) && box.cell.x == box.cell.y &&
         box.settings[param::edges] != Edges::wrap;
}

std::int64_t cascade(Sandbox& box, Reporter const& reporter) {
  if (Band const band = box.band(); !band.team.alone()) {
    auto const on_leader = [&](int rank) { return rank == 0 ? band.all_rows() : Rows{}; };
    Sandbox whole = box.gathered(on_leader);
    std::int64_t const lost = band.team.leads() ? cascade(whole, reporter) : 0;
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
