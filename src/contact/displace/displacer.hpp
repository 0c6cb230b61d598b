#pragma once

#include "contact/bodies/bodies.hpp"
#include "contact/displace/packing.hpp"
#include "contact/spray/parcels.hpp"

namespace slipface::contact {

/// Launches the kernels of one press, which kernels/contact/press.cl lists.
class Displacer {
 public:
  Displacer(Workspace& workspace, Bodies const& bodies, Parcels const& parcels, Packing const& packing,
            Units const& units);

  /// For each listed square, 1 if something happens in it that the device does not draw.
  [[nodiscard]] std::vector<std::uint8_t> const& enlivened() const { return enlivened_; }
  void enliven(std::vector<std::uint8_t> flags);

  /// Moves the sand out of the bodies' way, as they were last posed, and digs the `impacts`. It leaves the
  /// carried sand in the workspace's `pressed_loads`.
  void press(std::vector<Impact> const& impacts);

 private:
  Workspace& workspace_;
  Bodies const& bodies_;
  Parcels const& parcels_;
  Packing const& packing_;
  /// The reciprocal of a clod's width in cells.
  float per_clod_;
  std::vector<std::uint8_t> enlivened_;
  Buffer enlivened_buffer_, impact_buffer_;
  Kernel draw_, take_, plan_, prepare_sending_, send_, apply_landings_, finish_;
};

}  // namespace slipface::contact
