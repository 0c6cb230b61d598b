#include "contact/geometry/matching.hpp"

#include <cmath>

#include "grid/rect_index.hpp"

namespace slipface {
namespace {

double distance_between(Whereabouts const& a, Whereabouts const& b, CellSize cell) {
  double const x = (a.x - b.x) * cell.x;
  double const y = (a.y - b.y) * cell.y;
  return std::sqrt(x * x + y * y);
}

/// The pieces of one frame, with a way to find the nearest that does not look at them all.
class Pieces {
 public:
  Pieces(std::span<Whereabouts const> all, CellSize cell) : all_(all), cell_(cell) {
    for (Whereabouts const& piece : all) centres_.add(cell_of(piece));
  }

  /// The first of those that are nearest, or -1.
  [[nodiscard]] int nearest_to(Whereabouts const& other) const {
    auto const distance = [&](int number) { return distance_between(all_[number], other, cell_); };
    for (int radius = 16; !all_.empty() && radius < 4 * furthest; radius *= 2) {
      int nearest = -1;
      for (int const number : centres_.overlapping(cell_of(other).grown(radius + 1))) {
        if (nearest < 0 || distance(number) < distance(nearest)) nearest = number;
      }
      if (nearest >= 0 && distance(nearest) < radius * cell_.shorter()) return nearest;
    }
    return -1;
  }

 private:
  /// In cells from the map's corner.
  static constexpr double furthest = 1 << 24;

  static Rect cell_of(Whereabouts const& piece) {
    return Rect::of_cell(static_cast<int>(std::clamp(piece.x, -furthest, furthest)),
                         static_cast<int>(std::clamp(piece.y, -furthest, furthest)));
  }

  std::span<Whereabouts const> all_;
  CellSize cell_;
  RectIndex centres_;
};

}  // namespace

std::vector<int> match_pieces(std::span<Whereabouts const> before, std::span<Whereabouts const> after,
                              CellSize cell, std::optional<double> reach) {
  Pieces const old_pieces(before, cell);
  Pieces const new_pieces(after, cell);
  std::vector<int> sources;
  for (Whereabouts const& piece : after) {
    int const source = old_pieces.nearest_to(piece);
    bool const matches = source >= 0 && new_pieces.nearest_to(before[source]) == std::ssize(sources) &&
                         distance_between(before[source], piece, cell) <=
                             reach.value_or(std::max(32 * cell.shorter(), 3 * piece.size));
    sources.push_back(matches ? source : -1);
  }
  return sources;
}

}  // namespace slipface
