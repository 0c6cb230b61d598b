#include "models/models.hpp"
#include "processes/color.hpp"
#include "sim/texture_layers.hpp"
#include "solver/constants.hpp"

namespace slipface {
namespace {

/// What each cell gives to the right and downward. What it gives the other way is negative.
constexpr PlaneOf<Quanta> given_x{{.name = "given_x", .role = Role::passing}};
constexpr PlaneOf<Quanta> given_y{{.name = "given_y", .role = Role::passing}};

}  // namespace

Model const& sand_model() {
  static Model const model{
      .name = "sand",
      .files = {"riders.cl", "color.cl", "rest.cl", "sand.cl"},
      .passes = {{.function = "tag_sand",
                  .around = {&plane::heights},
                  .moves = &plane::heights,
                  .directions = 4,
                  .tag_words = 2,
                  .alternates = true}},
      .planes_with_riders = {&given_x, &given_y},
      .passes_with_riders = {{.function = "give_sand",
                              .around = {&plane::heights},
                              .writes = {&given_x, &given_y},
                              .alternates = true},
                             {.function = "take_sand",
                              .around = {&plane::heights, &given_x, &given_y},
                              .writes = {&plane::heights, &plane::lowest},
                              .carries_riders = true}},
      .repose_value = [](double step) { return static_cast<float>(1 / (16 * step * step)); },
      .add_constants =
          [](Constants& constants, Sandbox const& sandbox) {
            constants.rest_steepness = static_cast<float>(rest_slope_ratio * rest_slope_ratio);
            add_wind_tilt(constants, sandbox);
          },
      .clock = &substep_clock,
      .processes = with_common_processes({&color_process()}),
      .layers = {&rest_layer(0), &rest_layer(1)},
      .trials = {.bare = {Edges::closed, 0x2fc6f631aaef0e65},
                 .with_every_control = {Edges::wrap, 0xf37fb6a7f042dbc3},
                 .contact = ContactTrial{.settings = {{"substeps", "4"}, {"fps", "48"}},
                                         .checksum = 15318430103287836971U}}};
  return model;
}

}  // namespace slipface
