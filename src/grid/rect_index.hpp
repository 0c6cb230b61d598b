#pragma once

#include <unordered_map>
#include <vector>

#include "grid/geometry.hpp"

namespace slipface {

/// Finds the rectangles that overlap an area, without looking at those that are far from it.
class RectIndex {
 public:
  /// Rectangles are numbered from 0 in the order in which they are added.
  void add(Rect rect);
  [[nodiscard]] Rect const& operator[](int number) const { return rects_[number]; }
  /// Later searches pass over it.
  void remove(int number) { rects_[number] = {}; }
  /// Their numbers, in rising order.
  [[nodiscard]] std::vector<int> overlapping(Rect area) const;
  /// Those that have not been removed, in order.
  [[nodiscard]] std::vector<Rect> remaining() const;

 private:
  std::vector<Rect> rects_;
  /// The rectangles that reach into each square of a coarse grid, and those too large to be listed so.
  std::unordered_map<std::int64_t, std::vector<int>> squares_;
  std::vector<int> large_;
};

/// Rectangles that cover the given ones and do not overlap. Empty ones are dropped.
[[nodiscard]] std::vector<Rect> merge_overlapping(std::vector<Rect> const& rects);

}  // namespace slipface
