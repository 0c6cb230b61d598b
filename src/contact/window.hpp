#pragma once

#include <cmath>
#include "engine/board.hpp"
#include "engine/kernel_files.hpp"
#include "kernels/contact/contact.h"

namespace slipface {

/// A rectangle of the map as the contact kernels take it.
[[nodiscard]] inline Window window_on(Board const& board, Rect area) {
  Rect const map = board.map();
  return {area.left,          area.top,         area.size().width,
          area.size().height, map.left,         board.layout().stride,
          map.size().width,   map.size().height};
}

/// How kernels take the share of pressed sand that is lost.
[[nodiscard]] inline std::int32_t in_65536ths(double share) {
  return static_cast<std::int32_t>(std::lround(share * 65536));
}

/// Call after changing a plane within a rectangle of the map.
inline void note_change(Board& board, Rect area) {
  Rect const map = Rect::of(board.map().size());
  if (area.clipped(map) != area) return board.sleep().disturb_all();
  board.sleep().disturb(area);
}

/// The program of some files under kernels/contact.
[[nodiscard]] inline std::string contact_program(std::initializer_list<std::string_view> files) {
  return scalar_program({"rules/constants.h", "contact/contact.h", "contact/window.cl"}) +
         kernel_files(files);
}
[[nodiscard]] inline std::string collider_program() {
  return contact_program({"common/inverses.cl", "contact/collider.cl"});
}
[[nodiscard]] inline std::string ball_program() {
  return contact_program({"contact/doubles.cl", "contact/ball.cl", "contact/flight.h", "contact/springs.cl"});
}

}  // namespace slipface
