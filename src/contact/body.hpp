#pragma once

#include "contact/pose.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// The grid that bodies are drawn on.
struct Stage {
  Size size;
  CellSize cell;
  HeightCodec codec;
  /// What lies over the border is drawn too, for it presses the far side.
  bool wraps = false;
  /// How long a frame lasts. Unset if poses need no velocities.
  std::optional<double> frame_seconds;

  [[nodiscard]] static Stage of(Scene const& scene) {
    return {scene.size(), scene.cell(), scene.codec(), scene.settings()[param::edges] == Edges::wrap};
  }
  /// The size of a map that wraps; empty for one that does not.
  [[nodiscard]] Size period() const { return wraps ? size : Size{}; }
};

/// A time within the present frame.
struct Instant {
  /// Since the start frame.
  double seconds = 0;
  /// The share of the frame that is over: above 0, and up to 1.
  double share = 1;
};

/// Something that pushes sand aside: a collider, or a ball under `avalanche`. A scene's colliders are bodies
/// 0, 1 and so on, in the order in which they were given, and its balls follow.
class Body {
 public:
  explicit Body(int number) : number_(number) {}
  Body(Body const&) = delete;
  Body& operator=(Body const&) = delete;
  virtual ~Body() = default;

  [[nodiscard]] int number() const { return number_; }
  /// `before` and `maps` are the inputs at the frame's start and at its end.
  virtual void begin_frame(Maps const& /*before*/, Maps const& /*maps*/) {}
  [[nodiscard]] virtual Pose pose_at(Instant const& instant) const = 0;
  /// The most cells that any part travels in this frame, where that is known beforehand.
  [[nodiscard]] virtual int cells_travelled() const { return 0; }
  /// Of its fastest part, in world units a second. Unset while it stands still.
  [[nodiscard]] virtual std::optional<double> speed() const = 0;

 private:
  int number_;
};

/// A process that has bodies for the contact process to press into the sand. It comes before that in a
/// model's list.
class BodySource {
 public:
  BodySource() = default;
  BodySource(BodySource const&) = delete;
  BodySource& operator=(BodySource const&) = delete;
  virtual ~BodySource() = default;

  [[nodiscard]] virtual std::vector<Body*> bodies() = 0;
};

}  // namespace slipface
