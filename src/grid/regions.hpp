#pragma once

#include <cstdint>
#include <vector>

#include "grid/field.hpp"

namespace slipface {

struct Regions {
  /// Each cell's index into `bounds`, or -1 outside every region.
  Field<std::int32_t> labels;
  std::vector<Rect> bounds;
};

/// The groups of non-zero cells that touch along a side, or at a corner too if `diagonals`. With `wrap`,
/// opposite edges of the field touch.
[[nodiscard]] Regions find_regions(Field<std::uint8_t> const& inside, bool diagonals, bool wrap = false);

/// Rectangles that cover the given ones and do not overlap. Empty ones are dropped.
[[nodiscard]] std::vector<Rect> merge_overlapping(std::vector<Rect> const& rects);

}  // namespace slipface
