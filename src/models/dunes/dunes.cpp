#include "base/error.hpp"
#include "models/dunes/scales.hpp"
#include "models/dunes/shelter.hpp"
#include "models/dunes/speed_up.hpp"
#include "models/dunes/wind.hpp"
#include "models/dunes/wind_steps.hpp"
#include "models/models.hpp"
#include "solver/constants.hpp"
#include "solver/trial.hpp"

namespace slipface {
namespace {

/// How many of the wind's steps a frame has by default.
constexpr int usual_wind_steps = 100;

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

/// In full loads.
constexpr double jam = 8;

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

std::string dunes_definitions(Sandbox const& sandbox) {
  return define("HAS_OPEN_EDGES", sandbox.settings[param::edges] == Edges::open ? 1 : 0);
}

void choose_wind_defaults(Settings& settings, Maps const& first, CellSize cell) {
  settings.set(param::dune_size, dune_size(settings, cell));
  if (settings.has(param::frame_time)) return;
  double const flux =
      summary_of(*wind_of(settings, first), settings[param::gravity], settings[param::density]).flux;
  double const steps = settings.has(param::substeps) ? settings[param::substeps] : usual_wind_steps;
  double const seconds = flux > 0 ? steps * wind_scales(settings, cell).step_amount / flux : seconds_a_day;
  settings.set(param::frame_time, round_time(seconds));
}

void complete_dunes_trial(Sandbox& box, TrialControls const& controls) {
  box.settings.set(param::wind, random_bits(box.settings[param::seed]) % 360);
  box.settings.set(param::dune_size, controls.oblong_cells ? 15 : 10);
  if (box.settings[param::edges] == Edges::open) box.settings.set(param::sand_supply, 0.6);
  if (!controls.sedimentation) return;
  box.set(plane::vegetation, generate(box.heights.size(), [&](int x, int y) {
            return static_cast<float>(std::max(0, trial_number(box, 12, x / 3, y / 2, 9) - 4)) / 4;
          }));
  box.set(plane::shelter, generate(box.heights.size(), [&](int x, int y) {
            return trial_number(box, 13, x / 2, y / 2, 14) == 0 ? 4 * box.repose_step : -height_limit;
          }));
}

std::function<void()> speed_up_opener(Solver& solver, Sandbox const& sandbox) {
  return [speed_up = std::make_shared<SpeedUp>(solver), wind = wind_direction(sandbox.settings)] {
    speed_up->update(wind);
  };
}

}  // namespace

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
                           .definitions = dunes_definitions,
                           .choose_defaults = choose_wind_defaults,
                           .clock = &wind_clock,
                           .processes = with_common_processes({&wind_process(), &shelter_process()}),
                           .trials = {.bare = {Edges::wrap, 0xe3ba19aa5e217725},
                                      .with_every_control = {Edges::open, 0xbef5f29c30648322},
                                      .complete = complete_dunes_trial,
                                      .frame_opener = speed_up_opener,
                                      .contact = ContactTrial{.settings = {{"frame-time", "15h"},
                                                                           {"substeps", "12"},
                                                                           {"wind", "160"},
                                                                           {"dune-size", "11"},
                                                                           {"sand-depth", "0.75"},
                                                                           {"weathering", "0.04"}},
                                                              .checksum = 2888726673725202392U}}};
  return model;
}

}  // namespace slipface
