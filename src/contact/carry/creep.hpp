#pragma once

#include "contact/workspace.hpp"

namespace slipface::contact {

/// Lets the sand on solids slide, under a model without momentum; see kernels/contact/carry/creep.cl.
class Creep {
 public:
  explicit Creep(Workspace const& workspace)
      : workspace_(workspace),
        plan_(workspace.device().kernel(creep_program(workspace.device().info()).source, "plan_creep")),
        apply_(workspace.device().kernel(creep_program(workspace.device().info()).source, "apply_creep")) {}

  /// Follows a press, which has taken that share of a step.
  void step(double share) {
    Board& board = workspace_.board();
    // Wind cannot lift this sand. Instead it levels with the ground around it, and runs off a top that stands
    // clear.
    auto const repose = static_cast<float>(board[plane::cover] ? 1 : workspace_.press.repose_step);
    Arguments const ground = workspace_.bind();
    workspace_.launch(plan_.with(ground, workspace_.pressed_loads, real(share), repose),
                      workspace_.press.listed);
    workspace_.launch(apply_.with(ground, workspace_.pressed_loads, board[plane::cover]),
                      workspace_.press.listed);
    if (board[plane::cover]) board.fill_ghosts(plane::cover);
  }

 private:
  Workspace const& workspace_;
  Kernel plan_, apply_;
};

}  // namespace slipface::contact
