#include "models/avalanche/clock.hpp"
#include "models/avalanche/grains.hpp"
#include "models/avalanche/layers.hpp"
#include "models/models.hpp"
#include "processes/color.hpp"
#include "sim/texture_layers.hpp"
#include "solver/constants.hpp"
#include "solver/trial.hpp"

namespace slipface {
namespace {

/// A layer of depth r settles at this times sqrt(g r). It is calibrated, with the default of --drag, on the
/// run-out of round columns (Lube, Huppert, Sparks and Hallworth, 2004).
constexpr double settling_rate = 0.12;
/// A step in the bed under such a layer travels at this times sqrt(g r). It is calibrated on how long those
/// columns take.
constexpr double climbing_rate = 2;
/// The share of its cohesion that sliding sand keeps.
constexpr double residual_cohesion = 0.25;
/// A layer stops rolling when it is thinner than this share of a cell, or than a few grains in metres.
/// Without that, the last of the sand on steep rock would drain for ever.
constexpr double film_in_cells = 1.0 / 256;
constexpr double thickest_film = 0.005;
constexpr int thinnest_film_quanta = 8;
/// A layer has vertical inertia in what is deeper than this share of a cell.
constexpr double shallow_in_cells = 0.5;
/// A layer stirs the bed less when it is thinner than this share of a cell, and than this in metres; see
/// kernels/rules/avalanche/tongues.cl.
constexpr double thick_in_cells = 0.45;
constexpr double thickest_tongue = 0.2;

/// The vertical acceleration and speed of a deep layer; see kernels/rules/avalanche/inertia.cl.
constexpr PlaneOf<float> lift{{.name = "lift", .role = Role::evolving, .saved = Saved::or_afresh}};
constexpr PlaneOf<float> sink{{.name = "sink", .role = Role::evolving, .saved = Saved::or_afresh}};

// What the passes of a step hand on; see kernels/rules/avalanche/slide.cl.
constexpr PlaneOf<Quanta> rolling{{.name = "rolling", .role = Role::passing}};
constexpr PlaneOf<float> sinking{{.name = "sinking", .role = Role::passing}};
/// Of the slope of the bed.
constexpr PlaneOf<float> cosine{{.name = "cosine", .role = Role::passing}};
/// The drop at which the layer just keeps its speed.
constexpr PlaneOf<float> friction{{.name = "friction", .role = Role::passing}};
/// The speeds at which sand leaves a cell, toward the right and downward, and the depth that they carry.
constexpr PlaneOf<float> leftward{{.name = "leftward", .role = Role::passing}};
constexpr PlaneOf<float> rightward{{.name = "rightward", .role = Role::passing}};
constexpr PlaneOf<float> upward{{.name = "upward", .role = Role::passing}};
constexpr PlaneOf<float> downward{{.name = "downward", .role = Role::passing}};
constexpr PlaneOf<float> carried_depth{{.name = "carried", .role = Role::passing}};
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
  double const drag = sandbox.settings[param::drag];
  StopSlopes const stops = stop_slopes(sandbox.settings);
  int const film =
      std::max(thinnest_film_quanta,
               static_cast<int>(std::min(film_in_cells * cell, thickest_film / sandbox.quantum)));
  constants.rolling = {.stop = real(sandbox.repose_step * (stop / start)),
                       .stop_shift = real(stops.shift * cell),
                       .stop_bend = real(stops.bend / cell),
                       .least_stop = real(std::min(0.5, stop / start)),
                       .film = film,
                       .shallow = std::max(film, static_cast<int>(std::min(shallow_in_cells * cell, 0x1p27))),
                       .thick = real(std::min(thick_in_cells * cell, thickest_tongue / sandbox.quantum)),
                       .step = real(dt),
                       .cell = real(cell),
                       .per_cell = real(1 / cell),
                       .crossing = {real(dt * constants.closeness[0]), real(dt * constants.closeness[1])},
                       .to_drop = real(cell / dt),
                       .to_speed = real(dt / cell),
                       .settling = real(settling_rate * dt * std::sqrt(cell)),
                       .climbing = real(climbing_rate * dt / std::sqrt(cell)),
                       .drag = real(drag * dt * dt),
                       .steepest_felt = real(1 / std::max(drag, 1e-6)),
                       .residual = real(residual_cohesion * cell / wall_height_factor(start)),
                       .emptying = real(0.99 / dt),
                       .deepest = static_cast<Quanta>(std::min(0.4 * cell / (dt * dt), 0x1p27))};

  // Wind must leave sliding sand a slope to stop on.
  double const least = sandbox.least_step();
  add_wind_tilt(constants, sandbox,
                std::max((least - stops.shift * cell) / (least + least * least * stops.bend / cell),
                         std::min(0.5, stop / start)));
}

std::string avalanche_definitions(Sandbox const& sandbox) {
  return define("HAS_SOLIDS", has_solids().holds(sandbox.settings) ? 1 : 0);
}

void complete_avalanche_trial(Sandbox& sandbox, TrialControls const& controls) {
  // About the longest stable step, with harsher spots that meet the limits of the rule.
  sandbox.settings.set(param::frame_time, 0.4);
  if (controls.sedimentation) {
    sandbox.set(plane::strength, generate(sandbox.heights.size(), [&](int x, int y) {
                  return static_cast<float>(trial_number(sandbox, 14, x / 6, y / 5, 3) *
                                            trial_number(sandbox, 15, x, y, 3 * sandbox.repose_step));
                }));
  }
  if (controls.flow)
    sandbox.extras.merge(
        std::set<Plane const*>{&plane::drift_x, &plane::drift_y, &plane::peak_depth, &plane::peak_speed});
}

}  // namespace

Model const& avalanche_model() {
  static Model const model{
      .name = "avalanche",
      .files = {"riders.cl", "color.cl", "rest.cl", "avalanche/layer.cl", "avalanche/cohesion.cl",
                "avalanche/bed.cl", "avalanche/tongues.cl", "avalanche/inertia.cl", "avalanche/slide.cl"},
      .planes = {&plane::bed, &plane::speed_x, &plane::speed_y, &lift, &sink, &sinking, &rolling, &cosine,
                 &friction, &leftward, &rightward, &upward, &downward, &carried_depth, &slid_x, &slid_y,
                 &flux_x, &flux_y},
      .passes = {{.function = "exchange",
                  .around = {&plane::heights, &plane::bed, &plane::speed_x, &plane::speed_y, &plane::talus,
                             &lift},
                  .writes = {&plane::bed, &plane::talus, &lift, &sinking, &rolling, &cosine, &friction}},
                 {.function = "resist",
                  .around = {&plane::heights, &plane::bed, &plane::speed_x, &plane::speed_y, &lift, &sinking,
                             &rolling},
                  .writes = {&leftward, &rightward, &upward, &downward, &carried_depth}},
                 {.function = "cross_faces",
                  .around = {&plane::heights, &lift, &rolling, &leftward, &upward, &carried_depth},
                  .writes = {&slid_x, &slid_y, &flux_x, &flux_y}},
                 {.function = "gather_flows",
                  .around = {&lift, &sinking, &rolling, &slid_x, &slid_y, &flux_x, &flux_y},
                  .writes = {&plane::heights, &plane::speed_x, &plane::speed_y, &sink, &plane::peak_depth,
                             &plane::peak_speed, &plane::worked, &plane::lowest},
                  .carries_riders = true}},
      .crowds_registers = true,
      .add_constants = add_rolling,
      .definitions = avalanche_definitions,
      .revision = 3,
      .clock = &sliding_clock,
      .processes = with_common_processes({&color_process()}, {&surface_grains_process()}),
      .layers = {&velocity_layer(), &moving_layer(), &uv_layer(), &peak_depth_layer(), &peak_speed_layer(),
                 &rest_layer(0), &rest_layer(1)},
      .trials = {.bare = {Edges::closed, 0x4468c4ef695a24c9},
                 .with_every_control = {Edges::open, 0x2c5cb34174cf4bd4},
                 .complete = complete_avalanche_trial,
                 .contact = ContactTrial{.settings = {{"frame-time", "0.8"}, {"max-grains", "2000"}},
                                         .travel = 2,
                                         .checksum = 6439391000552159386U}}};
  return model;
}

}  // namespace slipface
