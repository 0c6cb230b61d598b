#include "grid/rect_index.hpp"

#include <numeric>

namespace slipface {
namespace {

/// Squares have 32 cells a side.
constexpr int square_shift = 5;
/// A rectangle over more squares than this is looked at in every search.
constexpr std::size_t most_squares = 256;

Rect squares_under(Rect rect) {
  return {rect.left >> square_shift, rect.top >> square_shift, ((rect.right - 1) >> square_shift) + 1,
          ((rect.bottom - 1) >> square_shift) + 1};
}

template <typename Function>
void for_keys_of(Rect squares, Function visit) {
  for (std::int64_t y = squares.top; y < squares.bottom; ++y) {
    for (int x = squares.left; x < squares.right; ++x) visit(y * (std::int64_t{1} << 32) + x);
  }
}

}  // namespace

void RectIndex::add(Rect rect) {
  auto const number = static_cast<int>(rects_.size());
  rects_.push_back(rect);
  if (rect.empty()) return;
  Rect const squares = squares_under(rect);
  if (squares.size().cells() > most_squares) return large_.push_back(number);
  for_keys_of(squares, [&](std::int64_t key) { squares_[key].push_back(number); });
}

std::vector<int> RectIndex::overlapping(Rect area) const {
  if (area.empty()) return {};
  std::vector<int> found = large_;
  if (Rect const squares = squares_under(area); squares.size().cells() > rects_.size()) {
    found.resize(rects_.size());
    std::iota(found.begin(), found.end(), 0);
  } else {
    for_keys_of(squares, [&](std::int64_t key) {
      if (auto const listed = squares_.find(key); listed != squares_.end())
        found.insert(found.end(), listed->second.begin(), listed->second.end());
    });
  }
  std::erase_if(found, [&](int number) { return rects_[number].clipped(area).empty(); });
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

std::vector<Rect> RectIndex::remaining() const {
  std::vector<Rect> rects = rects_;
  std::erase_if(rects, [](Rect rect) { return rect.empty(); });
  return rects;
}

std::vector<Rect> merge_overlapping(std::vector<Rect> const& rects) {
  RectIndex merged;
  for (Rect rect : rects) {
    for (std::vector<int> others; !(others = merged.overlapping(rect)).empty();) {
      for (int const other : others) {
        rect = rect.united(merged[other]);
        merged.remove(other);
      }
    }
    merged.add(rect);
  }
  return merged.remaining();
}

}  // namespace slipface
