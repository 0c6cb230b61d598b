#include "models/models.hpp"
#include "solver/constants.hpp"

namespace slipface {

Model const& sand_model() {
  static Model const model{
      .name = "sand",
      .files = {"sand.cl"},
      .passes = {{.function = "tag_sand",
                  .around = {&plane::heights},
                  .moves = &plane::heights,
                  .directions = 4,
                  .tag_words = 2,
                  .alternates = true}},
      .repose_value = [](double step) { return static_cast<float>(1 / (16 * step * step)); },
      .add_constants =
          [](Constants& constants, Sandbox const& sandbox) {
            constants.rest_steepness = static_cast<float>(rest_slope_ratio * rest_slope_ratio);
            add_wind_tilt(constants, sandbox);
          },
      .clock = &substep_clock,
      .processes = processes_without_momentum(),
      .trials = {.bare = {Edges::closed, 0x2fc6f631aaef0e65},
                 .with_every_control = {Edges::wrap, 0xf37fb6a7f042dbc3},
                 .contact = ContactTrial{.settings = {{"substeps", "4"}, {"fps", "48"}},
                                         .checksum = 5246010290338232598U}}};
  return model;
}

}  // namespace slipface
