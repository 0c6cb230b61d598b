#pragma once

#include <mutex>

#include "scene/maps.hpp"

namespace slipface {

/// A map that is given for each frame, at times between frames too. Times are in frames of the inputs, from
/// the start frame. It may be used from any thread.
class MapSequence {
 public:
  /// `control` is null for the input.
  MapSequence(std::function<Map(int frame)> read, Control const* control)
      : read_(std::move(read)), control_(control) {}

  /// What serves for the stretch between two times: the blend at its end, or for --emit the mean over it.
  [[nodiscard]] Map over(double first, double last) const;

 private:
  [[nodiscard]] Map frame(int number) const;
  [[nodiscard]] Map mean_over(double first, double last) const;
  [[nodiscard]] Map blend_at(double time) const;

  std::function<Map(int)> read_;
  Control const* control_;
  mutable std::mutex mutex_;
  /// The frames that the next call may need again.
  mutable std::map<int, Map> frames_;
};

}  // namespace slipface
