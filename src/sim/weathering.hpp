#pragma once

#include "engine/board.hpp"
#include "scene/scene.hpp"
#include "sim/clock.hpp"

namespace slipface {

/// Turns rock to sand, between steps. A frame is cut into equal rounds, and each acts after the step that
/// ends it, so that debris can leave a cliff before it shields the rock.
class Weathering {
 public:
  Weathering(Board& board, Scene const& scene);
  [[nodiscard]] static std::string program(int lanes);

  /// How many steps may be taken before it next acts.
  [[nodiscard]] int steps_free(Moment const& now) const;
  /// Call after steps.
  void act(Moment const& before, Moment const& now);
  /// The most that a cell loses in a frame.
  [[nodiscard]] Quanta greatest_loss() const { return greatest_loss_; }

  /// How far the rock of each cell lies under the rock that was given.
  [[nodiscard]] Field<Quanta> worn() const { return board_->read_area<Quanta>(worn_, board_->map()); }
  void set_worn(Field<Quanta> const& worn) { board_->write_area(worn_, board_->map(), worn); }

 private:
  [[nodiscard]] std::int64_t rounds_by(Moment const& moment) const;

  Board* board_;
  /// --weathering-depth in quanta, and --weathering over that.
  double depth_;
  double wear_;
  Quanta greatest_loss_;
  int rounds_;
  int lanes_;
  Buffer worn_;
  Kernel weather_;
};

}  // namespace slipface
