#pragma once

#include "contact/workspace.hpp"

namespace slipface::contact {

/// Lets the sand on solids slide, under a model without momentum; see kernels/contact/carry/creep.cl.
class Creep {
 public:
  explicit Creep(Workspace const& workspace)
      : workspace_(workspace),
        plan_(kernel("plan_creep")),
        apply_(kernel("apply_creep")),
        merge_(kernel("merge_cover")) {}

  /// Follows a press, which has taken that share of a step.
  void step(double share) {
    Arguments const ground = workspace_.bind();
    workspace_.launch(plan_.with(ground, workspace_.pressed_loads, real(share)), workspace_.press.listed);
    workspace_.launch(apply_.with(ground, workspace_.pressed_loads), workspace_.press.listed);
  }

  /// Where wind carries sand, hands the carried sand to the rule before a step, and takes it back after it.
  void merge_cover(bool is_before) {
    Board& board = workspace_.board();
    if (!board[plane::solid_top]) return;
    workspace_.launch(merge_.with(workspace_.bind(), board[plane::solid_top], is_before ? 1 : 0),
                      workspace_.press.listed);
    board.fill_ghosts({&plane::heights, &plane::solid_top});
  }

 private:
  [[nodiscard]] Kernel kernel(std::string const& name) const {
    return workspace_.device().kernel(creep_program(workspace_.device().info()).source, name);
  }

  Workspace const& workspace_;
  Kernel plan_, apply_, merge_;
};

}  // namespace slipface::contact
