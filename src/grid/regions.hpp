#pragma once

#include <cstdint>
#include <vector>

#include "grid/band.hpp"

namespace slipface {

struct Regions {
  /// Each cell's index into `bounds`, or -1 outside every region.
  Field<std::int32_t> labels;
  std::vector<Rect> bounds;
};

/// The groups of non-zero cells that touch along a side, or at a corner too if `diagonals`.
[[nodiscard]] Regions find_regions(Field<std::uint8_t> const& inside, bool diagonals);

/// Those of a band. Several may be parts of one region of the whole map.
struct BandRegions : Regions {
  /// For each: a number that all the parts of its region have, on every rank; or -1 if it is all there is.
  std::vector<std::int64_t> names;
};

/// With `wrap`, opposite edges of the whole map touch.
[[nodiscard]] BandRegions find_regions(Field<std::uint8_t> const& inside, Band const& band, bool diagonals,
                                       bool wrap);

}  // namespace slipface
