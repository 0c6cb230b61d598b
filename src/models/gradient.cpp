#include "contact/bodies/sprung_balls.hpp"
#include "models/models.hpp"
#include "solver/sandbox.hpp"

namespace slipface {

Model const& gradient_model() {
  static Model const model{
      .name = "gradient",
      .files = {"gradient.cl"},
      .passes = {{.function = "tag_gradient", .moves = &plane::heights, .directions = 4, .tag_words = 2}},
      .add_constants =
          [](Constants& constants, Sandbox const& sandbox) {
            constants.rate = static_cast<float>(sandbox.settings[param::gradient_rate]);
          },
      .clock = &substep_clock,
      .processes = with_common_processes({}, {&sprung_balls_process()}),
      .trials = {.bare = {Edges::closed, 0x786390a88b30da82},
                 .with_every_control = {Edges::open, 0x084db0a030f7b50a}}};
  return model;
}

}  // namespace slipface
