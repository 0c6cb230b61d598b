#pragma once

#include "contact/workspace.hpp"
#include "sim/layer.hpp"

namespace slipface::contact {

/// How the ground packs under bodies.
class Packing {
 public:
  Packing(Board& board, Scene const& scene);

  /// Takes the shares of pressed sand that are lost from a frame's maps.
  void set(Maps const& maps);

  /// The arguments of the kernel `take` that describe packing.
  [[nodiscard]] Buffer so_far() const;
  [[nodiscard]] Buffer const& shares() const { return shares_; }
  [[nodiscard]] Int4 const& numbers() const { return numbers_; }

 private:
  Board& board_;
  Scene const& scene_;
  Map compress_, wetness_;
  Buffer shares_;
  Int4 numbers_{};
};

/// Has a scene remember its packing, if that has a limit.
void prepare_packing(Scene const& scene, Sandbox& sandbox);
/// The height that each cell has lost to packing.
[[nodiscard]] Layer const& packed_layer();

}  // namespace slipface::contact
