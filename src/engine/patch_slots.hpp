#pragma once

#include <map>

#include "device/device.hpp"
#include "engine/patch_set.hpp"

namespace slipface {

/// For a board that is kept in patches: which of them are in memory, and where. Each of those has a slot,
/// which is the same in every plane. All others, and the ghost cells, share one slot of blank cells.
class PatchSlots {
 public:
  /// `none` is the board's empty set, and `padded` the size of a whole plane with its ghost cells.
  PatchSlots(Device& device, PatchSet none, Size padded);

  [[nodiscard]] PatchSet const& held() const { return held_; }
  /// The slots that a plane needs for so many patches, with those that are spoken for.
  [[nodiscard]] static std::size_t slots_for(std::size_t patches);
  /// The same for as long as the patches that are held stay.
  [[nodiscard]] std::size_t count() const { return list_.size(); }
  /// Where in a plane the patch in that column and row starts.
  [[nodiscard]] int home_of(int x, int y) const { return homes_(x + 1, y + 1); }

  /// Gives slots to the `added` patches, after it has taken them from the `dropped` ones.
  void change(std::vector<Int2> const& dropped, std::vector<Int2> const& added);

  /// What `home_of` gives, for kernels; see index_in_plane in kernels/common/cells.cl.
  [[nodiscard]] Buffer const& table() const { return table_; }

  struct Blocks {
    /// The column and the row of each, row by row.
    Buffer places;
    int count = 0;
  };
  /// Of the blocks of so many cells that the grid is cut into, those that reach into a patch that is held.
  [[nodiscard]] Blocks const& blocks(Size cells);

 private:
  Device* device_;
  PatchSet held_;
  /// With a ring for the ghost cells.
  Field<int> homes_;
  Buffer table_;
  std::vector<Int2> list_;
  std::vector<int> free_homes_;
  /// By their size. A count of -1 marks those that are out of date.
  std::map<Int2, Blocks> blocks_;
};

}  // namespace slipface
