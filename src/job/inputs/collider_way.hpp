#pragma once

#include <mutex>

#include "scene/maps.hpp"

namespace slipface {

/// The way of one moving collider through a shot, cut into segments. Times are in frames of the inputs, from
/// the start frame. The segments do not depend on which times have been asked for, so slow motion and a
/// resumed run follow the same way.
class ColliderWay {
 public:
  enum class Poses {
    /// A file for each frame.
    on_frames,
    on_keys,
    at_any_time
  };

  /// `keys` are the times at which it may turn a corner. Where it has poses at any time, segments are made so
  /// short that they stray from its true way by at most `tolerance`.
  ColliderWay(std::function<Shape(double time)> pose, Poses poses, std::vector<double> keys = {},
              double tolerance = 0);

  /// Those between two times, with their ends as shares of that stretch. May be called from any thread.
  [[nodiscard]] std::vector<MotionSegment> segments(double first, double last) const;

 private:
  [[nodiscard]] Shape shape_at(double time) const;
  /// Adds the times at which the segments of one frame end.
  void cut_frame(double frame, std::vector<double>& ends) const;
  /// Returns false if it finds a jump.
  bool cut(double first, double last, std::vector<double>& ends) const;

  std::function<Shape(double)> pose_;
  Poses poses_;
  std::vector<double> keys_;
  double tolerance_;
  mutable std::mutex mutex_;
  /// Those of the last call.
  mutable std::map<double, Shape> shapes_;
};

/// Where a collider is at a share of the frame. A shape with no vertices to move is the nearer of the two.
[[nodiscard]] Shape shape_on(MotionSegment const& segment, double share);

}  // namespace slipface
