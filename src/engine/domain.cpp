#include "engine/domain.hpp"

#include "kernels/common/shared.h"

namespace slipface {

Rect Domain::grid() const {
  if (edges != Edges::open) return part;
  return {part.left == 0 ? -1 : part.left, part.top == 0 ? -1 : part.top,
          part.right + (part.right == whole.width ? 1 : 0),
          part.bottom + (part.bottom == whole.height ? 1 : 0)};
}

std::vector<HaloPiece> halo_pieces(Domain const& from, Domain const& to) {
  Rect const target = to.grid();
  // A map that wraps repeats, and a small one may do so several times within a halo.
  auto const repeats = [&](int extent) {
    return to.edges == Edges::wrap ? divide_up(widest_halo, extent) : 0;
  };
  std::vector<HaloPiece> pieces;
  for (int down = -repeats(to.whole.height); down <= repeats(to.whole.height); ++down) {
    for (int across = -repeats(to.whole.width); across <= repeats(to.whole.width); ++across) {
      Rect const image = from.grid().moved(across * to.whole.width, down * to.whole.height);
      Rect const shared = image.clipped(target.grown(widest_halo));
      if (image == target || shared.empty()) continue;
      pieces.push_back({shared.moved(-image.left, -image.top), shared.moved(-target.left, -target.top)});
    }
  }
  return pieces;
}

}  // namespace slipface
