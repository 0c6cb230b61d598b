#pragma once

#include <functional>

#include "grid/field.hpp"
#include "kernels/common/shared.h"

namespace slipface {

/// The values that a plane had in some area, on the host. Any thread may read them while the board goes on.
/// Rectangles count from the corner of the board's map.
template <typename T>
class PlaneCopy {
 public:
  PlaneCopy() = default;
  /// Holds every cell of `area`.
  PlaneCopy(Field<T> values, Rect area) : area_(area), values_(std::move(values)) {}
  /// Holds some of the patches that make up `area`, one below the other. `numbers` says for each patch which
  /// of those it is, or is -1. `unheld` gives the values of the others.
  PlaneCopy(Field<T> patches, Rect area, Field<int> numbers, std::function<Field<T>(Rect)> unheld)
      : area_(area), values_(std::move(patches)), numbers_(std::move(numbers)), unheld_(std::move(unheld)) {}

  [[nodiscard]] bool empty() const { return area_.empty(); }

  [[nodiscard]] Field<T> in(Rect area) const& {
    Field<T> found(area.size());
    if (!unheld_) {
      copy_cells(values_.begin(), area_, found.begin(), area, area);
      return found;
    }
    Rect const within = area.moved(-area_.left, -area_.top);
    int const end = divide_up(within.right, patch_side);
    for (int y = within.top / patch_side; y * patch_side < within.bottom; ++y) {
      for (int x = within.left / patch_side; x < end;) {
        int const first = x++;
        int const number = numbers_(first, y);
        while (number < 0 && x < end && numbers_(x, y) < 0) ++x;
        Rect const run = Rect{first, y, x, y + 1}.scaled(patch_side).moved(area_.left, area_.top);
        Rect const part = run.clipped(area);
        if (number >= 0) {
          copy_cells(values_.row(number * patch_side), run, found.begin(), area, part);
        } else {
          copy_cells<T>(unheld_(part).begin(), part, found.begin(), area, part);
        }
      }
    }
    return found;
  }
  [[nodiscard]] Field<T> in(Rect area) && {
    return !unheld_ && area == area_ ? std::move(values_) : in(area);
  }

 private:
  friend class Board;

  Rect area_;
  Field<T> values_;
  Field<int> numbers_;
  std::function<Field<T>(Rect)> unheld_;
};

}  // namespace slipface
