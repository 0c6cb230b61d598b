#pragma once

#include "contact/pose.hpp"
#include "solver/solver.hpp"

namespace slipface {

/// Presses bodies into the sand on a board. The work is limited to windows around them.
class Press {
 public:
  /// The board must have the `touched` plane. If the map `has_walls`, displaced sand looks out for them.
  explicit Press(Solver& solver, bool has_walls = false);

  /// The share of pressed sand that is lost.
  void set_compress(double share);
  void set_compress(Field<float> const& shares);

  /// Moves the objects. Displaced sand may come to lie above another part of an underside; the next call
  /// moves it on.
  void move(PoseIndex& from, PoseIndex& to);
  /// Presses until no sand is above an underside. False if there is no room left for it.
  [[nodiscard]] bool clear(PoseIndex& pose);

 private:
  [[nodiscard]] std::vector<Rect> windows_for(PoseIndex const& from, PoseIndex const& to) const;
  /// The highest sand in a window. It waits for the device.
  [[nodiscard]] Quanta highest_in(Rect area) const;
  void press_window(Rect area, PoseIndex& from, PoseIndex& to, int headroom);

  Board* board_;
  /// The size of a map that wraps; empty for one that does not.
  Size period_;
  Quanta repose_step_, top_layer_;
  bool has_walls_;
  /// The squared sides of a cell, in 64ths of the shorter one's.
  Int2 weights_;
  std::int32_t compress_ = 0;
  Buffer compress_map_, status_;
  Buffer underside_, last_underside_, excess_, level_, to_room_;
  Kernel take_excess_, scan_columns_, place_excess_, tint_rims_, seal_;
};

}  // namespace slipface
