#pragma once

#include "solids/bodies.hpp"
#include "solids/parcels.hpp"

namespace slipface::solids {

/// Decides, once a stride, which triangles can reach any sand. Only those are drawn, and only they can
/// shorten the step.
class Lookout {
 public:
  Lookout(Workspace& workspace, Bodies const& bodies, Parcels const& parcels, Units const& units);

  /// Finds how high things reach under the bodies, from a share of the frame to its end. It waits for the
  /// device. Returns the speed that the next stride must keep up with, in world units a second. Unset if
  /// nothing that moves comes near sand.
  std::optional<double> look(double share);

  struct Plan {
    std::vector<Batch> batches;
    /// The squares that they may reach, and those that maps of undersides may.
    std::vector<int> squares, undersides;
    /// The lowest and the highest that the batches reach, in quanta.
    double low = height_limit;
    double high = -height_limit;
  };
  /// For a stride that follows the last look. With `whole`, every triangle over those squares is drawn.
  [[nodiscard]] Plan plan(double first, double last, bool whole) const;

 private:
  /// The highest under some cells.
  [[nodiscard]] Ceiling ceiling_of(Rect cells) const;
  void find_ceilings(std::vector<int> patches);

  Workspace& workspace_;
  Bodies const& bodies_;
  Parcels const& parcels_;
  Units units_;
  /// For each patch. Those that the last look left out are stale.
  std::vector<Ceiling> ceilings_;
  Buffer patches_, numbers_, found_;
  Kernel find_ceilings_, add_parcels_;
};

/// How many cells a collider may move in a step.
inline constexpr double cells_a_press = 0.5;

}  // namespace slipface::solids
