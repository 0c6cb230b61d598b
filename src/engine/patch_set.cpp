#include "engine/patch_set.hpp"

#include <cstring>

namespace slipface {

Rect PatchSet::patches_under(Rect area) const {
  area = area.clipped(grid_).moved(-grid_.left, -grid_.top);
  if (area.empty()) return {};
  return {area.left / patch_side, area.top / patch_side, divide_up(area.right, patch_side),
          divide_up(area.bottom, patch_side)};
}

void PatchSet::add(Rect area) {
  Rect const patches = patches_under(area);
  for (int y = patches.top; y < patches.bottom; ++y)
    std::fill_n(&flags_(patches.left, y), patches.size().width, 1);
}

void PatchSet::add(PatchSet const& other) {
  std::transform(flags_.begin(), flags_.end(), other.flags_.begin(), flags_.begin(), std::bit_or());
}

bool PatchSet::meets(Rect area) const {
  Rect const patches = patches_under(area);
  for (int y = patches.top; y < patches.bottom; ++y) {
    if (std::memchr(&flags_(patches.left, y), 1, patches.size().width) != nullptr) return true;
  }
  return false;
}

std::vector<Rect> PatchSet::areas(Rect within, bool in_set) const {
  within = within.clipped(grid_);
  Rect const patches = patches_under(within);
  std::vector<Rect> found;
  for (int y = patches.top; y < patches.bottom; ++y) {
    auto const next_from = [&](int x, bool wanted) {
      auto const* flag =
          static_cast<std::uint8_t const*>(std::memchr(flags_.row(y) + x, wanted ? 1 : 0, patches.right - x));
      return flag != nullptr ? static_cast<int>(flag - flags_.row(y)) : patches.right;
    };
    for (int x = next_from(patches.left, in_set); x < patches.right;) {
      int const end = next_from(x, !in_set);
      Rect const area = cells_of({x, y, end, y + 1}).clipped(within);
      bool const continues =
          !found.empty() && found.back() == Rect{area.left, found.back().top, area.right, area.top};
      (continues ? found.back() : found.emplace_back(area)).bottom = area.bottom;
      x = next_from(end, in_set);
    }
  }
  return found;
}

}  // namespace slipface
