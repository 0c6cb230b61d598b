#include "contact/touch.hpp"

#include "sim/simulation.hpp"

namespace slipface {
bool has_touched(Simulation& simulation) {
  Board const& board = simulation.board();
  for (Rect const held : board.held_in(board.cells())) {
    for (Rect const strip : strips_of(held, 1 << 22)) {
      if (std::ranges::max(board.read(plane::touched, strip)) != 0) return true;
    }
  }
  return false;
}

Layer const& contact_layer() {
  static Layer const layer{.name = "contact",
                           .is_flags = true,
                           .is_zero_until_moved = true,
                           .capture = [](Simulation& simulation, Rect window) {
                             Board const& board = simulation.board();
                             return board.rule().uses(plane::touched)
                                        ? scaled_layer(board.copy(plane::touched, window))
                                        : zero_layer();
                           }};
  return layer;
}

}  // namespace slipface
