#include "models/dunes.hpp"

#include "base/error.hpp"
#include "models/constants.hpp"

namespace slipface {
namespace {

constexpr double usual_dune_size = 20;

/// In square cells a step. With more, `sand` could not keep a tall slip face at repose.
constexpr double flat_flux = 0.075;

// These are for cells of one unit, which is a tenth of the dune size. With n cells to the unit, a step is n²
// times shorter. They are calibrated on the slopes of dunes in deep sand, and on their growth at n = 1 and 2.

/// In units a step.
constexpr double hop = 0.45;
/// How far the load lags behind the wind's capacity.
constexpr double saturation_length = 0.25;
constexpr double downhill_share = 0.35;
constexpr double creep = 0.09;
constexpr double envelope_slope = 0.2;
constexpr double full_shade_depth = 0.25;
constexpr double steps_a_look = 8;
constexpr double steps_a_spell = 64;

/// In full loads.
constexpr double jam = 8;

double cells_a_unit(Settings const& settings, CellSize cell) {
  return dune_size(settings, cell) / least_dune_cells / cell.shorter();
}

void add_blowing(Constants& constants, Sandbox const& sandbox) {
  auto const real = [](double value) { return static_cast<float>(value); };
  double const n = cells_a_unit(sandbox.settings, sandbox.cell);
  double const cell = sandbox.cell.shorter() / sandbox.quantum;
  double const full_load = flat_flux / hop * n * cell;
  if (jam * full_load > load_limit) {
    throw InputError(
        "the wind's load would not fit fixed point at so low an angle of repose.\n"
        "Raise --angle, or lower --dune-size.");
  }
  Breeze const breeze = sandbox.breeze.value_or(Breeze{wind_direction(sandbox.settings)});
  double const speed = breeze.blows ? hop / n : 0;
  Heading const wind{breeze.heading[0] * constants.closeness[0], breeze.heading[1] * constants.closeness[1]};
  double const upwind = std::abs(wind[0]) + std::abs(wind[1]);

  constants.rest_steepness = real(rest_slope_ratio * rest_slope_ratio);
  Blowing& blowing = constants.blowing = {
      .forward = {wind[0] > 0 ? 1 : 0, wind[1] > 0 ? 1 : 0},
      .downwardness = real(std::abs(wind[1]) / upwind),
      .fall = static_cast<Quanta>(std::min<double>(envelope_slope * cell / upwind, height_limit)),
      .per_shade = real(1 / (full_shade_depth * n * cell)),
      .load_a_pace = real(full_load / speed_up_unit),
      .exchange = real(speed / (saturation_length * n + speed)),
      .creep = real(creep / (n * n)),
      .hop = real(speed),
      .all_spread = real(speed * n * (double{constants.nearness[0]} + constants.nearness[1])),
      .downhill = real(speed * downhill_share / cell),
      .jam = static_cast<Quanta>(jam * full_load)};
  for (int d = 0; d < 4; ++d) {
    double const drift = speed * wind.at(d / 2) * (d % 2 == 0 ? -1 : 1);
    blowing.spread[d] = real(std::max(0.0, speed * n * constants.nearness[d / 2] + drift) / 2);
    blowing.drift[d] = real(std::max(0.0, drift));
    blowing.supply[d] = static_cast<Quanta>(
        std::lround(sandbox.settings[param::sand_supply] * full_load * std::max(0.0, -drift)));
  }
}

}  // namespace

double dune_size(Settings const& settings, CellSize cell) {
  double const least = least_dune_cells * std::max(cell.x, cell.y);
  double const most = most_dune_cells * cell.shorter();
  double const size = settings.find(param::dune_size).value_or(std::clamp(usual_dune_size, least, most));
  // Ten cells of 0.1 make 1, however those round.
  if (size < least * (1 - 1e-6)) {
    throw InputError(
        "--dune-size {} is under {} cells, which are too few to shape a dune.\n"
        "Use {:.6g} or more, or a finer map.",
        size, least_dune_cells, least);
  }
  if (size > most * (1 + 1e-6)) {
    throw InputError("--dune-size {} is over the limit of {} cells.\nUse {:.6g} or less, or a coarser map.",
                     size, most_dune_cells, most);
  }
  return size;
}

WindScales wind_scales(Settings const& settings, CellSize cell) {
  double const n = cells_a_unit(settings, cell);
  auto const look = static_cast<int>(std::lround(steps_a_look * n * n));
  // A shadow grows by a cell a step.
  return {flat_flux * cell.shorter() * cell.shorter(), look,
          round_up(static_cast<int>(std::lround(steps_a_spell * n)), look)};
}

Model const& dunes_model() {
  static Model const model{.name = "dunes",
                           .files = {"sand.cl", "dunes.cl"},
                           .planes = {&plane::load, &plane::envelope, &plane::speed_up},
                           .passes = {{.function = "blow",
                                       .writes = {&plane::heights, &plane::envelope},
                                       .moves = &plane::load,
                                       .directions = 4,
                                       .tag_words = 5},
                                      sand_model().passes.front()},
                           .repose_value = sand_model().repose_value,
                           .add_constants = add_blowing,
                           .bare_trial = {Edges::wrap, 0xe3ba19aa5e217725},
                           .trial_with_every_control = {Edges::open, 0xbef5f29c30648322}};
  return model;
}

}  // namespace slipface
