#include "grid/regions.hpp"

#include <queue>

namespace slipface {
namespace {

Rect flood_region(Field<std::uint8_t> const& inside, Regions& regions, int start_x, int start_y,
                  bool diagonals, bool wrap) {
  auto const label = static_cast<std::int32_t>(regions.bounds.size());
  Rect bounds;
  std::queue<std::pair<int, int>> front;
  auto const visit = [&](int x, int y) {
    if (!inside.size().contains(x, y)) {
      if (!wrap) return;
      x = wrapped(x, inside.width());
      y = wrapped(y, inside.height());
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

}  // namespace

Regions find_regions(Field<std::uint8_t> const& inside, bool diagonals, bool wrap) {
  Regions regions{Field<std::int32_t>(inside.size(), -1), {}};
  for (int y = 0; y < inside.height(); ++y) {
    for (int x = 0; x < inside.width(); ++x) {
      if (inside(x, y) == 0 || regions.labels(x, y) >= 0) continue;
      regions.bounds.push_back(flood_region(inside, regions, x, y, diagonals, wrap));
    }
  }
  return regions;
}

std::vector<Rect> merge_overlapping(std::vector<Rect> const& rects) {
  std::vector<Rect> merged;
  for (Rect rect : rects) {
    if (rect.empty()) continue;
    while (true) {
      auto const other = std::find_if(merged.begin(), merged.end(),
                                      [&](Rect candidate) { return !candidate.clipped(rect).empty(); });
      if (other == merged.end()) break;
      rect = rect.united(*other);
      merged.erase(other);
    }
    merged.push_back(rect);
  }
  return merged;
}

}  // namespace slipface
