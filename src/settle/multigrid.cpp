#include "settle/multigrid.hpp"

#include <array>
#include <climits>
#include <map>

#include "grid/regions.hpp"
#include "grid/resample.hpp"
#include "platform/numbers.hpp"
#include "settle/cascade.hpp"

namespace slipface {
namespace {

/// A grid with fewer rows for each rank is mostly halo, so each settles the whole of it.
constexpr int least_band = 48;

/// A sandbox's walls and rock, looked up once.
struct Footing {
  Field<Quanta> const& heights;
  Field<Quanta> const& bedrock;
  Field<float> const& mobility;

  explicit Footing(Sandbox const& box)
      : heights(box.heights), bedrock(box[plane::bedrock]), mobility(box[plane::mobility]) {}

  [[nodiscard]] bool is_wall(int x, int y) const {
    return heights(x, y) == no_ground || (!mobility.empty() && mobility(x, y) == 0);
  }
  [[nodiscard]] bool is_bare(int x, int y) const {
    return !bedrock.empty() && heights(x, y) <= bedrock(x, y);
  }
};

struct Summary {
  double mean = 0;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
};

/// `pick` applied to the summary of the fine cells under each coarse one.
template <typename T, typename Pick>
Field<T> summarised(Field<T> const& own, Band const& from, Size size, Pick pick) {
  Band const coarse{size, from.team};
  Slab<T> const fine(own, from, [&](int rank) { return coarse.rows_under(rank, from.whole, 1); });
  return generate_band(coarse, [&](int x, int y) {
    Summary summary;
    for_cells_under(fine.size(), size, x, y, [&](int column, int row, double weight) {
      double const value = fine(column, row);
      summary = {summary.mean + weight * value, std::min(summary.least, value),
                 std::max(summary.most, value)};
    });
    return static_cast<T>(pick(summary));
  });
}

/// Of two values with the same sign, the smaller; otherwise 0.
double minmod(double a, double b) { return a * b <= 0 ? 0 : std::abs(a) < std::abs(b) ? a : b; }

/// Reads a settled coarse grid at the cells of the fine one.
class Interpolator {
 public:
  Interpolator(Band const& fine, Sandbox const& coarse, Field<Quanta> const& before)
      : fine_(fine),
        coarse_(&coarse),
        size_(coarse.band().whole),
        rows_(rows_for(fine.team.rank())),
        changes_(padded([&](int x, int y) { return coarse.heights(x, y) - before(x, y); }, false)),
        surface_(padded(
            [footing = Footing(coarse)](int x, int y) {
              return footing.is_bare(x, y) || footing.is_wall(x, y) ? std::nan("") : footing.heights(x, y);
            },
            true)) {}

  /// Adding the coarse change alone would keep the fine relief even where sand has buried it or carried it
  /// off, so there the cell takes the coarse surface itself.
  [[nodiscard]] double change(Sandbox const& fine, int x, int y) const {
    Square const square = square_around(x, fine_top_ + y);
    if (square.largest_change == 0 || std::isnan(square.surface)) return square.change;
    double const to_surface = square.surface_with_bulges(*this) - fine.heights(x, y);
    double const buried = std::min(1.0, 4 * square.largest_change / coarse_->repose_step);
    return square.change + buried * (to_surface - square.change);
  }

 private:
  static constexpr int margin = 2;

  /// The four coarse cells around the middle of a fine one, with their values blended there:
  ///
  ///   (left, top) +---------+
  ///               |     | down
  ///               |-----*   |
  ///               | across  |
  ///               +---------+
  struct Square {
    int left = INT_MAX;
    int top = INT_MAX;
    double across = 0;
    double down = 0;
    double change = 0;
    double largest_change = 0;
    double surface = 0;

    /// With the bend of each of the square's sides, as far as the fine cell is near that side.
    [[nodiscard]] double surface_with_bulges(Interpolator const& grid) const {
      return surface + ((1 - down) * grid.bulge(left, top, 1, 0, across) +
                        down * grid.bulge(left, top + 1, 1, 0, across) +
                        (1 - across) * grid.bulge(left, top, 0, 1, down) +
                        across * grid.bulge(left + 1, top, 0, 1, down));
    }
  };

  [[nodiscard]] Square square_around(int x, int y) const {
    Square square;
    for_cells_around(size_, fine_.whole, x, y, [&](int column, int row, double weight) {
      column += margin;
      row -= rows_.top;
      square.left = std::min(square.left, column);
      square.top = std::min(square.top, row);
      square.across += weight * (column - square.left);
      square.down += weight * (row - square.top);
      square.change += weight * changes_(column, row);
      square.largest_change = std::max(square.largest_change, std::abs(changes_(column, row)));
      square.surface += weight * surface_(column, row);
    });
    return square;
  }

  /// The coarse rows that a rank's fine ones draw on.
  [[nodiscard]] Rows rows_for(int rank) const {
    return fine_.rows_under(rank, size_, margin).clipped(Rows{0, size_.height}.grown(margin));
  }

  /// A value over those rows and a margin, which is the far side, the nearest cell, or if `sloping` a mirror
  /// image that carries on the slope.
  template <typename Value>
  [[nodiscard]] Field<double> padded(Value value_in_band, bool sloping) const {
    Size const size = size_;
    Field<double> const own =
        generate(coarse_->heights.size(), [&](int x, int y) -> double { return value_in_band(x, y); });
    Slab<double> const value(own, coarse_->band(),
                             [this](int rank) { return rows_for(rank).grown(2 * margin); });
    bool const wraps = coarse_->settings[param::edges] == Edges::wrap;
    return generate({size.width + 2 * margin, rows_.count()}, [&](int x, int y) -> double {
      x -= margin;
      y += rows_.top;
      if (wraps) return value(wrapped(x, size.width), wrapped(y, size.height));
      auto const inside = [&](int column, int row) -> double {
        return value(std::clamp(column, 0, size.width - 1), std::clamp(row, 0, size.height - 1));
      };
      if (!sloping) return inside(x, y);
      return 2 * inside(x, y) -
             inside(2 * std::clamp(x, 0, size.width - 1) - x, 2 * std::clamp(y, 0, size.height - 1) - y);
    });
  }

  /// What the surface adds to a straight line, at `share` of the way from (x, y) to (x + dx, y + dy). A
  /// gentle bend follows a cubic. But slopes of sand meet in sharp creases, which that would round off, and
  /// no later step could build again; there the slopes from both sides carry on until they meet.
  [[nodiscard]] double bulge(int x, int y, int dx, int dy, double share) const {
    auto const at = [&](int i) { return surface_(x + i * dx, y + i * dy); };
    double const near = 2 * at(0) - at(-1) - at(1);
    double const far = 2 * at(1) - at(0) - at(2);
    if (std::isnan(near + far)) return 0;
    double const cubic = share * (1 - share) * ((2 - share) * near + (1 + share) * far) / 6;
    double const sharpness = std::clamp(3 * std::abs(near + far) / coarse_->repose_step - 0.5, 0.0, 1.0);
    return cubic + sharpness * (minmod(near * share, far * (1 - share)) - cubic);
  }

  Band fine_;
  int fine_top_ = fine_.top();
  Sandbox const* coarse_;
  Size size_;
  Rows rows_;
  Field<double> changes_;
  /// NaN where there is no sand.
  Field<double> surface_;
};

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
    auto const scaled = [this] {
      return platform::times_over(seen, std::min(gains, losses), std::max(gains, losses));
    };
    std::int64_t const before = scaled();
    seen += std::abs(change);
    return static_cast<Quanta>(scaled() - before) * (change > 0 ? 1 : -1);
  }
};

/// Gives the parts of a region that lies in several places its whole balance. Returns the one for each to
/// use.
std::vector<Balance*> pool_balances(std::vector<Balance>& balances, BandRegions const& regions,
                                    Team const& team) {
  struct Part {
    std::int64_t name;
    int rank;
    Balance balance;
  };
  std::vector<Part> parts;
  std::map<std::int64_t, Balance*> pooled;
  std::vector<Balance*> used;
  for (std::size_t i = 0; i < balances.size(); ++i) {
    std::int64_t const name = regions.names[i];
    if (name >= 0) parts.push_back({name, team.rank(), std::exchange(balances[i], {})});
    used.push_back(name < 0 ? &balances[i] : pooled.emplace(name, &balances[i]).first->second);
  }
  parts = team.joined(std::move(parts));
  std::erase_if(parts, [&](Part const& part) { return !pooled.contains(part.name); });
  for (Part const& part : parts) {
    Balance& whole = *pooled[part.name];
    whole.gains += part.balance.gains;
    whole.losses += part.balance.losses;
    whole.may_lose |= part.balance.may_lose;
  }
  for (Part const& part : parts) {
    Balance& whole = *pooled[part.name];
    if (part.rank < team.rank())
      whole.seen += whole.gains > whole.losses ? part.balance.gains : part.balance.losses;
  }
  return used;
}

/// Adds `wanted(x, y)` to each free cell, as far as bedrock and each region's volume allow. Returns what left
/// by open edges.
template <typename Wanted>
std::int64_t apply_evenly(Sandbox& box, Wanted wanted) {
  Size const size = box.heights.size();
  Edges const edges = box.settings[param::edges];
  Footing const footing(box);
  Band const band = box.band();
  int const top = band.top();
  BandRegions const regions = find_regions(
      generate(size, [&](int x, int y) -> std::uint8_t { return footing.is_wall(x, y) ? 0 : 1; }), band,
      box.model().crosses_corners(), edges == Edges::wrap);
  std::vector<Balance> balances(regions.bounds.size());
  Field<Quanta> const changes = generate(size, [&](int x, int y) {
    if (regions.labels(x, y) < 0) return 0;
    Balance& balance = balances[regions.labels(x, y)];
    auto change = static_cast<Quanta>(wanted(x, y));
    if (!footing.bedrock.empty()) change = std::max(change, footing.bedrock(x, y) - box.heights(x, y));
    (change > 0 ? balance.gains : balance.losses) += std::abs(change);
    bool const on_edge = x == 0 || top + y == 0 || x == size.width - 1 || top + y == band.whole.height - 1;
    balance.may_lose |= edges == Edges::open && on_edge && change != 0;
    return change;
  });
  std::vector<Balance*> const pooled = pool_balances(balances, regions, band.team);
  std::int64_t lost = 0;
  for (std::size_t i = 0; i < changes.cells(); ++i) {
    if (changes[i] == 0) continue;
    Quanta const change = pooled[regions.labels[i]]->evened(changes[i]);
    box.heights[i] += change;
    lost -= change;
  }
  return lost;
}

}  // namespace

Sandbox coarsened(Sandbox const& fine, double easing) {
  Band const band = fine.band();
  Size const from = band.whole;
  Size const size{divide_up(from.width, 2), divide_up(from.height, 2)};
  double const widening = easing * std::max(static_cast<double>(from.width) / size.width,
                                            static_cast<double>(from.height) / size.height);
  auto const widened = [widening](double step) { return std::floor(std::min(step * widening, 0x1p24)); };
  Sandbox coarse{.settings = fine.settings,
                 .cell = fine.cell,
                 .repose_step = static_cast<Quanta>(widened(fine.repose_step)),
                 .local_wind = fine.local_wind};
  coarse.set_band({size, band.team});
  coarse.heights = summarised(fine.heights, band, size,
                              [](Summary s) { return s.most == no_ground ? s.most : std::round(s.mean); });
  bool const mean_rock = cascades(fine);
  for (auto const& [control, values] : fine.controls) {
    auto const pick = [&, kind = control](Summary s) {
      // Steps would take too long over the sand that is found in the gullies of mean rock.
      if (kind == &plane::bedrock) return mean_rock ? std::round(s.mean) : s.most;
      if (kind == &plane::mobility) return s.least == 0 ? 0 : std::min(s.mean, 1.0);
      return kind == &plane::repose ? widened(s.mean) : s.mean;
    };
    coarse.controls[control] = std::visit(
        [&](auto const& field) -> AnyField { return summarised(field, band, size, pick); }, values);
  }
  if (!fine.rim.empty()) {
    // Sand drains by the lowest notch. Only the border of this field counts.
    auto const on_border = generate_band(band, [&, top = band.top()](int x, int y) {
      return x == 0 || y == 0 || x == from.width - 1 || y == from.height - 1 ? fine.rim(x, y - top)
                                                                             : no_ground;
    });
    coarse.rim = summarised(on_border, band, size, [](Summary s) { return s.least; });
  }
  if (!coarse[plane::bedrock].empty()) {
    coarse.heights =
        mapped(coarse.heights, coarse[plane::bedrock], [](Quanta a, Quanta b) { return std::max(a, b); });
  }
  if (band.team.alone() || size.height >= least_band * band.team.ranks()) return coarse;
  return coarse.gathered([&](int) { return Rows{0, size.height}; });
}

std::int64_t apply_coarse_change(Sandbox& fine, Sandbox const& coarse, Field<Quanta> const& before) {
  Interpolator const interpolator(fine.band(), coarse, before);
  return apply_evenly(fine, [&](int x, int y) { return interpolator.change(fine, x, y); });
}

std::int64_t extrapolate(Sandbox& box, Field<Quanta> const& before) {
  auto const drift = [&](int x, int y) -> double { return box.heights(x, y) - before(x, y); };
  double fastest = 1;
  for (std::size_t i = 0; i < before.cells(); ++i)
    fastest = std::max<double>(fastest, std::abs(box.heights[i] - before[i]));
  fastest = box.band().team.max(fastest);
  // In repose steps. Sand that a leap carries past a sill, a lip of rock or a steeper patch never comes back,
  // so where there may be any, a long one ends far from the stepped result.
  double const longest = box.controls.empty() && box.settings[param::edges] != Edges::open ? 8 : 0.75;
  double const factor = std::min(64.0, longest * box.repose_step / fastest);
  return apply_evenly(box, [&](int x, int y) { return factor * drift(x, y); });
}

}  // namespace slipface
