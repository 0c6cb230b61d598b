#include "grid/regions.hpp"

#include <array>
#include <map>
#include <queue>

namespace slipface {
namespace {

Rect flood_region(Field<std::uint8_t> const& inside, Regions& regions, int start_x, int start_y,
                  bool diagonals, bool wraps_across) {
  auto const label = static_cast<std::int32_t>(regions.bounds.size());
  Rect bounds;
  std::queue<std::pair<int, int>> front;
  auto const visit = [&](int x, int y) {
    if (!inside.size().contains(x, y)) {
      if (!wraps_across || !inside.size().contains(0, y)) return;
      x = wrapped(x, inside.width());
    }
    if (inside(x, y) == 0 || regions.labels(x, y) >= 0) return;
    regions.labels(x, y) = label;
    bounds = bounds.united(Rect::of_cell(x, y));
    front.emplace(x, y);
  };
  for (visit(start_x, start_y); !front.empty(); front.pop()) {
    auto const [x, y] = front.front();
    for (int const sign : {-1, 1}) {
      visit(x + sign, y);
      visit(x, y + sign);
      if (!diagonals) continue;
      visit(x + sign, y - 1);
      visit(x + sign, y + 1);
    }
  }
  return bounds;
}

Regions label_regions(Field<std::uint8_t> const& inside, bool diagonals, bool wraps_across) {
  Regions regions{Field<std::int32_t>(inside.size(), -1), {}};
  for (int y = 0; y < inside.height(); ++y) {
    for (int x = 0; x < inside.width(); ++x) {
      if (inside(x, y) == 0 || regions.labels(x, y) >= 0) continue;
      regions.bounds.push_back(flood_region(inside, regions, x, y, diagonals, wraps_across));
    }
  }
  return regions;
}

/// Sets of numbers, each known by its least.
class Unions {
 public:
  [[nodiscard]] bool has(std::int64_t member) const { return parents_.contains(member); }
  std::int64_t root_of(std::int64_t member) {
    parents_.emplace(member, member);
    while (parents_[member] != member) member = parents_[member] = parents_[parents_[member]];
    return member;
  }
  void join(std::int64_t a, std::int64_t b) {
    a = root_of(a);
    b = root_of(b);
    parents_[std::max(a, b)] = std::min(a, b);
  }

 private:
  std::map<std::int64_t, std::int64_t> parents_;
};

}  // namespace

Regions find_regions(Field<std::uint8_t> const& inside, bool diagonals) {
  return label_regions(inside, diagonals, false);
}

BandRegions find_regions(Field<std::uint8_t> const& inside, Band const& band, bool diagonals, bool wrap) {
  BandRegions regions{label_regions(inside, diagonals, wrap)};
  Team const& team = band.team;
  int const width = inside.width();
  auto const name = [](std::int64_t rank, std::int64_t label) { return (rank << 32) + label; };
  Field<std::int32_t> const below = fetched(regions.labels, band, [&](int rank) {
    return Rows{band.rows_of(rank).bottom, band.rows_of(rank).bottom + 1};
  });
  std::vector<std::array<std::int64_t, 2>> links;
  int const reach = diagonals ? 1 : 0;
  for (int x = 0; x < width && (wrap || team.rank() + 1 < team.ranks()); ++x) {
    std::int32_t const upper = regions.labels(x, inside.height() - 1);
    for (int beside = x - reach; beside <= x + reach && upper >= 0; ++beside) {
      std::int32_t const lower = below[wrap ? wrapped(beside, width) : std::clamp(beside, 0, width - 1)];
      std::array const link{name(team.rank(), upper), name((team.rank() + 1) % team.ranks(), lower)};
      if (lower >= 0 && (links.empty() || links.back() != link)) links.push_back(link);
    }
  }
  Unions unions;
  for (auto const& [upper, lower] : team.joined(std::move(links))) unions.join(upper, lower);
  for (std::size_t label = 0; label < regions.bounds.size(); ++label) {
    std::int64_t const own = name(team.rank(), static_cast<std::int64_t>(label));
    regions.names.push_back(unions.has(own) ? unions.root_of(own) : -1);
  }
  return regions;
}

}  // namespace slipface
