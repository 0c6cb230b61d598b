#pragma once

#include "models/dunes.hpp"
#include "scene/scene.hpp"
#include "wind/spells.hpp"

namespace slipface {

/// The steps in which the wind does its work. Each moves the same amount, so a storm has many and a calm
/// none, and they do not depend on how time is cut into frames. They count from the start of the shot.
class WindSteps {
 public:
  explicit WindSteps(Scene const& scene);

  /// How many fall in the first so many frames.
  [[nodiscard]] std::int64_t within(std::int64_t frames) const;
  [[nodiscard]] Heading heading_at(std::int64_t step) {
    return spells_.heading_of_spell(step / scales_.steps_a_spell);
  }
  /// Whether the wind feels the ground anew before that step.
  [[nodiscard]] bool looks_at(std::int64_t step) const { return step % scales_.steps_a_look == 0; }
  /// How many steps, from that one on, come before it next does.
  [[nodiscard]] int until_look(std::int64_t step) const {
    return scales_.steps_a_look - static_cast<int>(step % scales_.steps_a_look);
  }

 private:
  WindScales scales_;
  double frame_seconds_;
  Spells spells_;
};

}  // namespace slipface
