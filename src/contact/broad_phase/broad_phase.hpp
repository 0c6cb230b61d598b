#pragma once

#include "contact/bodies/bodies.hpp"
#include "contact/spray/parcels.hpp"

namespace slipface::contact {

/// Decides, every few presses, which triangles can reach any sand. Only those are drawn, and only they can
/// shorten the step.
class BroadPhase {
 public:
  BroadPhase(Scene const& scene, Workspace& workspace, Bodies const& bodies, Parcels const& parcels,
             Units const& units);

  /// Has the device find how high things reach under the bodies, between two shares of the frame.
  void begin_look(double first, double last);
  /// Follows that, once something has waited for the device. Returns the speed that the next stride must keep
  /// up with, in world units a second. Unset if nothing that moves comes near sand.
  std::optional<double> finish_look();
  /// On a board in patches: those that the last look found a parcel over, or about to fall back on.
  [[nodiscard]] PatchSet const& under_parcels() const { return under_parcels_; }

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
  /// The highest ceiling of the patches under some cells.
  [[nodiscard]] Ceiling ceiling_of(Rect cells) const;
  /// The highest ground in a patch that the board does not hold.
  [[nodiscard]] Quanta highest_input(int patch);

  Scene const& scene_;
  Workspace& workspace_;
  Bodies const& bodies_;
  Parcels const& parcels_;
  Units units_;
  /// Of the last look: what passes through the rest of the frame, the patches under that, and their ceilings.
  std::vector<Bodies::Passage> passages_;
  std::vector<int> patches_;
  std::vector<Ceiling> found_;
  /// The ceiling of every patch of the board, by its number.
  std::vector<Ceiling> ceilings_;
  std::unordered_map<int, Quanta> highest_inputs_;
  PatchSet under_parcels_;
  Buffer patch_buffer_, numbers_, found_buffer_, visited_;
  Kernel find_ceilings_, add_parcels_;
};

/// How many cells a collider may move in a step.
inline constexpr double cells_a_press = 0.5;

}  // namespace slipface::contact
