#include "contact/borne_balls.hpp"
#include "contact/contact.hpp"
#include "models/avalanche/clock.hpp"
#include "models/avalanche/layers.hpp"
#include "models/models.hpp"
#include "solver/constants.hpp"
#include "solver/trial.hpp"

namespace slipface {
namespace {

// Both are calibrated on the run-out of round columns (Lube, Huppert, Sparks and Hallworth, 2004).

/// A layer of depth r settles at this times sqrt(g r).
constexpr double settling_rate = 0.12;
/// A layer of depth r at speed s slows by this times s² / r.
constexpr double drag_share = 0.04;

/// A layer stops rolling when it is thinner than this share of a cell, or than a few grains in metres.
/// Without that, the last of the sand on steep rock would drain for ever.
constexpr double film_in_cells = 1.0 / 256;
constexpr double thickest_film = 0.005;
constexpr int thinnest_film_quanta = 8;

// What the passes of a step hand on; see kernels/rules/avalanche/slide.cl.
constexpr PlaneOf<Quanta> rolling{{.name = "rolling", .role = Role::passing}};
constexpr PlaneOf<float> yield{{.name = "yield", .role = Role::passing}};
constexpr PlaneOf<float> thrust_x{{.name = "thrust_x", .role = Role::passing, .place = Place::right_face}};
constexpr PlaneOf<float> thrust_y{{.name = "thrust_y", .role = Role::passing, .place = Place::lower_face}};
constexpr PlaneOf<float> slid_x{{.name = "slid_x", .role = Role::passing, .place = Place::right_face}};
constexpr PlaneOf<float> slid_y{{.name = "slid_y", .role = Role::passing, .place = Place::lower_face}};
constexpr PlaneOf<Quanta> flux_x{{.name = "flux_x", .role = Role::passing, .place = Place::right_face}};
constexpr PlaneOf<Quanta> flux_y{{.name = "flux_y", .role = Role::passing, .place = Place::lower_face}};

void add_rolling(Constants& constants, Sandbox const& sandbox) {
  auto const real = [](double value) { return static_cast<float>(value); };
  double const cell = sandbox.cell.shorter() / sandbox.quantum;
  double const dt = sandbox.current_stride().seconds / time_unit(sandbox);
  double const start = repose_slope(sandbox.settings);
  // Always a hair under the start, so that a bed that has come loose does move.
  double const stop = std::min(stop_slope(sandbox.settings), 0.998 * start);
  double const gap = (start - stop) / (1 + start * stop);
  double const film = std::min(film_in_cells * cell, thickest_film / sandbox.quantum);
  constants.rolling = {.stop = real(sandbox.repose_step * (stop / start)),
                       .stop_shift = real(gap * cell),
                       .stop_bend = real(gap / cell),
                       .least_stop = real(std::min(0.5, stop / start)),
                       .film = std::max(thinnest_film_quanta, static_cast<int>(film)),
                       .per_cell = real(1 / cell),
                       .crossing = {real(dt * constants.closeness[0]), real(dt * constants.closeness[1])},
                       .to_drop = real(cell / dt),
                       .to_speed = real(dt / cell),
                       .settling = real(settling_rate * dt * std::sqrt(cell)),
                       .drag = real(drag_share * dt * dt),
                       .emptying = real(0.99 / dt),

                       .deepest = static_cast<Quanta>(std::min(0.4 * cell / (dt * dt), 0x1p27))};

  // Wind must leave sliding sand a slope to stop on.
  double const least = sandbox.least_step();
  add_wind_tilt(
      constants, sandbox,
      std::max((least - gap * cell) / (least + least * least * gap / cell), std::min(0.5, stop / start)));
}

std::string avalanche_definitions(Sandbox const& sandbox) {
  return define("HAS_PRESSES", has_presses().holds(sandbox.settings) ? 1 : 0);
}

void complete_avalanche_trial(Sandbox& sandbox, TrialControls const& controls) {
  // About the longest stable step, with harsher spots that meet the limits of the rule.
  sandbox.settings.set(param::frame_time, 0.4);
  if (controls.flow) sandbox.extras.merge(planes_for(avalanche_model().layers));
}

}  // namespace

Model const& avalanche_model() {
  static Model const model{
      .name = "avalanche",
      .files = {"riders.cl", "avalanche/bed.cl", "avalanche/slide.cl"},
      .planes = {&plane::bed, &plane::speed_x, &plane::speed_y, &rolling, &thrust_x, &thrust_y, &yield,
                 &slid_x, &slid_y, &flux_x, &flux_y},
      .passes = {{.function = "exchange",
                  .around = {&plane::heights, &plane::bed, &plane::speed_x, &plane::speed_y},
                  .writes = {&plane::bed, &rolling, &thrust_x, &thrust_y}},
                 {.function = "resist", .around = {&thrust_x, &thrust_y}, .writes = {&yield}},
                 {.function = "cross_faces",
                  .around = {&rolling, &yield},
                  .writes = {&slid_x, &slid_y, &flux_x, &flux_y}},
                 {.function = "gather_flows",
                  .around = {&rolling, &slid_x, &slid_y, &flux_x, &flux_y},
                  .writes = {&plane::heights, &plane::speed_x, &plane::speed_y},
                  .carries_riders = true}},
      .crowds_registers = true,
      .add_constants = add_rolling,
      .definitions = avalanche_definitions,
      .clock = &sliding_clock,
      .processes = with_common_processes({&borne_balls_process(), &throwing_contact_process()}),
      .layers = {&velocity_layer(), &moving_layer(), &uv_layer()},
      .trials = {.bare = {Edges::closed, 0x321c2610edb5be08},
                 .with_every_control = {Edges::open, 0x89bfbef7300f751b},
                 .complete = complete_avalanche_trial,
                 .contact = ContactTrial{
                     .settings = {{"frame-time", "0.5"}}, .travel = 2, .checksum = 13126481309345811501U}}};
  return model;
}

}  // namespace slipface
