#include "engine/patch_slots.hpp"

namespace slipface {

static_assert(plane_padding == patch_side, "the ghost cells are one ring of patches");

PatchSlots::PatchSlots(Device& device, PatchSet none, Size padded)
    : device_(&device),
      held_(std::move(none)),
      homes_({padded.width / patch_side, padded.height / patch_side}, blank_home),
      table_(device.upload(homes_.values())) {}

/// A vector may reach a cell beyond its patch, so the first slot and the last are left empty.
std::size_t PatchSlots::slots_for(std::size_t patches) { return patches + 3; }

void PatchSlots::change(std::vector<Int2> const& dropped, std::vector<Int2> const& added) {
  Rows changed{homes_.height(), 0};
  auto const move = [&](Int2 patch, int home) {
    auto const [x, y] = patch;
    changed = {std::min(changed.top, y + 1), std::max(changed.bottom, y + 2)};
    held_.flags()(x, y) = home != blank_home ? 1 : 0;
    return std::exchange(homes_(x + 1, y + 1), home);
  };
  for (Int2 const patch : dropped) free_homes_.push_back(move(patch, blank_home));
  std::erase_if(list_, [&](Int2 patch) { return home_of(patch[0], patch[1]) == blank_home; });
  for (Int2 const patch : added) {
    list_.push_back(patch);
    if (free_homes_.empty()) free_homes_.push_back(blank_home + static_cast<int>(list_.size()) * patch_cells);
    move(patch, free_homes_.back());
    free_homes_.pop_back();
  }
  if (changed.count() == 0) return;
  std::size_t const row_bytes = homes_.width() * sizeof(int);
  device_->send(table_, homes_.row(changed.top), changed.count() * row_bytes, changed.top * row_bytes);
  for (auto& [size, blocks] : blocks_) blocks.count = -1;
}

PatchSlots::Blocks const& PatchSlots::blocks(Size cells) {
  Blocks& blocks = blocks_.try_emplace(to_int2(cells), Blocks{.count = -1}).first->second;
  if (blocks.count >= 0) return blocks;
  std::vector<Int2> places;
  for (auto const [column, row] : list_) {
    Rect const patch = Rect::of_cell(column, row).scaled(patch_side);
    for (int y = patch.top / cells.height; y * cells.height < patch.bottom; ++y) {
      for (int x = patch.left / cells.width; x * cells.width < patch.right; ++x) places.push_back({x, y});
    }
  }
  std::ranges::sort(places, {}, [](Int2 place) { return std::int64_t{place[1]} << 32 | place[0]; });
  places.erase(std::unique(places.begin(), places.end()), places.end());
  send_all(*device_, blocks.places, places);
  blocks.count = static_cast<int>(places.size());
  return blocks;
}

}  // namespace slipface
