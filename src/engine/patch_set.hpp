#pragma once

#include <cstdint>
#include <vector>

#include "grid/field.hpp"
#include "kernels/common/shared.h"

namespace slipface {

/// Some of the patches of a board. Rectangles are cells, counted from the corner of the board's map.
class PatchSet {
 public:
  PatchSet() = default;
  /// Starts empty. `grid` is where the board's cells lie, so it starts at -1 where there is a rim.
  explicit PatchSet(Rect grid)
      : grid_(grid),
        flags_({divide_up(grid.size().width, patch_side), divide_up(grid.size().height, patch_side)}, 0) {}

  /// 1 for each patch that is in the set, and otherwise 0.
  [[nodiscard]] Field<std::uint8_t> const& flags() const { return flags_; }
  [[nodiscard]] Field<std::uint8_t>& flags() { return flags_; }

  /// The columns and rows of the patches that an area reaches into.
  [[nodiscard]] Rect patches_under(Rect area) const;
  /// And back, with the cells that lie beyond the grid.
  [[nodiscard]] Rect cells_of(Rect patches) const {
    return patches.scaled(patch_side).moved(grid_.left, grid_.top);
  }

  void add(Rect area);
  void add(PatchSet const& other);
  [[nodiscard]] bool meets(Rect area) const;

  /// Rectangles that make up the part of `within` that is in the set, or else the part that is not.
  [[nodiscard]] std::vector<Rect> areas(Rect within, bool in_set = true) const;
  [[nodiscard]] std::vector<Rect> areas() const { return areas(grid_); }

 private:
  Rect grid_;
  Field<std::uint8_t> flags_;
};

}  // namespace slipface
