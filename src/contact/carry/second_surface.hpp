#pragma once

#include "contact/workspace.hpp"

namespace slipface::contact {

/// Lets the sand that solids carry slide, by the board's own rule; see
/// kernels/contact/carry/second_surface.cl.
class SecondSurface {
 public:
  explicit SecondSurface(Workspace& workspace);

  /// Follows a press and the board's own step. `in_stride` is that step's place in its stride.
  void step(std::uint32_t number, int in_stride);
  /// Queues a survey, which leaves its answer in the status.
  void survey();

 private:
  void launch(Arguments const& world, int job, std::uint32_t number, int in_stride);

  Workspace& workspace_;
  Kernel kernel_;
  int groups_;
  int scratch_words_;
  Buffer scratch_;
};

[[nodiscard]] Program second_surface_program(DeviceInfo const& device, Rule rule);

}  // namespace slipface::contact
