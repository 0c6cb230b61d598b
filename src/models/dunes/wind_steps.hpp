#pragma once

#include "models/dunes/scales.hpp"
#include "scene/scene.hpp"
#include "solver/clock.hpp"
#include "wind/spells.hpp"

namespace slipface {

/// The scene's wind record, or else one of its steady wind.
[[nodiscard]] Sealed<WindRecord> wind_of(Settings const& settings, Maps const& first);

/// The steps in which the wind does its work. Each moves the same amount, so a storm has many and a calm
/// none, and they do not depend on how time is cut into frames. They count from the start of the shot.
class WindSteps {
 public:
  explicit WindSteps(Scene const& scene);

  /// How many fall in one frame. Frames count from 1.
  [[nodiscard]] std::int64_t in_frame(int frame) const;

  // These describe the stride that `now` is in.
  [[nodiscard]] Breeze breeze(Moment const& now);
  /// Whether it begins with the speed-up being worked out anew.
  [[nodiscard]] bool updates_speed_up(Moment const& now) const;
  /// How many steps of wind it may have before the speed-up must be; 0 if the frame's wind is over.
  [[nodiscard]] std::int64_t steps_of_stride(Moment const& now) const;

 private:
  /// How many fall in the first so many frames.
  [[nodiscard]] std::int64_t within(std::int64_t frames) const;
  /// The number of the stride's first step of wind, or of the next one if it has none.
  [[nodiscard]] std::int64_t first_of_stride(Moment const& now) const;
  [[nodiscard]] bool blows(Moment const& now) const {
    return now.stride.first_tick < in_frame(now.frames_begun);
  }

  Sealed<WindRecord> record_;
  WindScales scales_;
  double frame_seconds_;
  Spells spells_;
};

/// The clock of `dunes`. A frame has the wind's steps, and then as many in a calm as make up --substeps. A
/// stride lasts until the speed-up is next worked out.
extern ClockKind const wind_clock;

}  // namespace slipface
