#include "models/models.hpp"
#include "solver/constants.hpp"

namespace slipface {
namespace {

/// Eight weights of this size, times 16 random bits, fit 32 bits.
constexpr double heaviest_wind_weight = 4096;

void add_sandpile_constants(Constants& constants, Sandbox const& sandbox) {
  Settings const& settings = sandbox.settings;
  constants.rate = static_cast<float>(settings[param::transfer]);
  constants.sedimentation = static_cast<float>(settings[param::sedimentation]);
  if (!settings.has(param::wind)) return;
  auto const [wind_x, wind_y] = wind_direction(settings);
  double const strength = settings[param::wind_strength];
  constexpr std::array<std::array<int, 2>, 8> steps{
      {{-1, 0}, {1, 0}, {0, -1}, {0, 1}, {-1, -1}, {1, 1}, {1, -1}, {-1, 1}}};
  for (std::size_t d = 0; d < steps.size(); ++d) {
    double const x = steps[d][0] * sandbox.cell.x;
    double const y = steps[d][1] * sandbox.cell.y;
    double const weight = std::max(0.0, 1 + strength * (x * wind_x + y * wind_y) / std::sqrt(x * x + y * y));
    constants.wind_weights[d] =
        16 * static_cast<std::int32_t>(std::lround(weight / (1 + strength) * heaviest_wind_weight)) + 1;
  }
}

Pass topple_toward(int directions) {
  return {.function = "tag_sandpile", .moves = &plane::heights, .directions = directions, .tag_words = 2};
}

}  // namespace

Model const& sandpile4_model() {
  static Model const model{.name = "sandpile4",
                           .files = {"sandpile.cl", "sandpile4.cl"},
                           .passes = {topple_toward(4)},
                           .topples = true,
                           .add_constants = add_sandpile_constants,
                           .clock = &substep_clock,
                           .processes = with_common_processes(),
                           .trials = {.bare = {Edges::wrap, 0xc3db4e7f226e2856},
                                      .with_every_control = {Edges::open, 0x10a0a09cc8b72003}}};
  return model;
}

Model const& sandpile8_model() {
  static Model const model{.name = "sandpile8",
                           .files = {"sandpile.cl", "sandpile8.cl"},
                           .passes = {topple_toward(8)},
                           .crowds_registers = true,
                           .topples = true,
                           .add_constants = add_sandpile_constants,
                           .clock = &substep_clock,
                           .processes = with_common_processes(),
                           .trials = {.bare = {Edges::closed, 0x59a86bd9f86d0fee},
                                      .with_every_control = {Edges::wrap, 0x1e54747eded0f35f}}};
  return model;
}

}  // namespace slipface
