#include "sim/self_check.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "pressure/pressure.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

constexpr Quanta trial_step = 5000;

// When a rule changes, the test "stored checksums are those of the reference" prints the new values.
constexpr std::array<ReferenceTrial, 8> stored_trials{{
    {Model::sand, Edges::closed, false, 0x3e71c761ad2e48ec},
    {Model::sand, Edges::wrap, true, 0x6a24a28d521c8dae},
    {Model::sandpile4, Edges::wrap, false, 0xeeae44e92fbbae39},
    {Model::sandpile4, Edges::open, true, 0x6b3ccdeae77388fd},
    {Model::sandpile8, Edges::closed, false, 0x686c084d79f39a1c},
    {Model::sandpile8, Edges::wrap, true, 0x10c2f8da041dfca1},
    {Model::gradient, Edges::closed, false, 0x078885d261525f97},
    {Model::gradient, Edges::open, true, 0x6a26599b42ad906a},
}};

Physics trial_physics(Model model, Edges edges, TrialControls controls, std::uint32_t seed) {
  Physics physics{.model = model, .edges = edges, .seed = seed};
  if (controls.oblong_cells) physics.cell = seed % 2 == 0 ? CellSize{1, 1.5} : CellSize{1.25, 1};
  if (controls.sedimentation && model == Model::sandpile8) physics.sedimentation = 0.75;
  if (controls.wind && model != Model::gradient) {
    physics.wind_degrees = random_bits(seed) % 360;
    physics.wind_strength = seed % 3 == 0 ? 4 : 0.5;
  }
  return physics;
}

}  // namespace

Scene trial_scene(Size size, Model model, Edges edges, TrialControls controls, std::uint32_t seed) {
  auto const draw = [seed](int purpose, int x, int y, int count) {
    return static_cast<Quanta>(random_bits(seed, purpose, x, y) % count);
  };
  auto const field_if = [size](bool wanted, auto value_at) {
    return generate(wanted ? size : Size{}, value_at);
  };
  Scene scene{.physics = trial_physics(model, edges, controls, seed),
              .repose_step = trial_step,
              .substeps = 11,
              .records_flow = controls.flow};
  scene.heights = generate(size, [&](int x, int y) {
    if (draw(0, x, y, 61) == 0) return no_ground;
    Quanta const roughness = draw(1, x / 9, y / 7, 2) * draw(2, x, y, 3 * trial_step);
    return (draw(3, x / 5, y / 4, 9) - 4) * trial_step + roughness;
  });
  scene.bedrock = field_if(controls.bedrock, [&](int x, int y) {
    return scene.heights(x, y) - draw(4, x / 3, y / 3, 3) * draw(5, x, y, trial_step);
  });
  scene.mobility = field_if(controls.mobility, [&](int x, int y) {
    return std::min(1.0F, static_cast<float>(draw(6, x / 2, y / 2, 12)) / 7);
  });
  scene.repose_steps =
      field_if(controls.repose_map, [&](int x, int y) { return trial_step + draw(7, x, y, trial_step); });
  scene.force = field_if(controls.force,
                         [&](int x, int y) { return draw(8, x, y, 5) / 4 * draw(9, x, y, 4 * trial_step); });
  scene.sources = field_if(controls.sources, [&](int x, int y) {
    return draw(10, x, y, 7) / 6 * (draw(11, x, y, 6 * trial_step) - 3 * trial_step);
  });
  return scene;
}

std::uint64_t Outcome::checksum() const {
  std::array const totals{added, removed};
  std::uint64_t sum = 0;
  for (auto const bytes : {bytes_of(heights.values()), bytes_of(unstable.values()), bytes_of(flow.values()),
                           bytes_of(std::span<std::int64_t const>(totals))}) {
    sum = digest(bytes, sum);
  }
  return sum;
}

Outcome run_frames(Device& device, Scene const& scene, Tuning tuning, int frames) {
  Solver solver(device, scene, tuning);
  for (int frame = 0; frame < frames; ++frame) {
    solver.advance({static_cast<std::uint32_t>(frame * scene.substeps), 0, scene.substeps});
  }
  static_cast<void>(solver.survey());
  Ledger const ledger = solver.ledger();
  return {solver.heights(), solver.unstable_cells(), scene.records_flow ? solver.flow() : Field<float>(),
          ledger.added, ledger.removed};
}

Scene ReferenceTrial::scene() const {
  return trial_scene({101, 75}, model, edges, all_controls ? TrialControls::all() : TrialControls{}, 1);
}

bool ReferenceTrial::passes_on(Device& device, Tuning tuning) const {
  return run_frames(device, scene(), tuning, frames).checksum() == checksum;
}

std::span<ReferenceTrial const> reference_trials() { return stored_trials; }

std::uint64_t contact_checksum(Device& device, Tuning tuning) {
  Size const size{40, 24};
  auto const wedge_at = [](double x) {
    return std::make_shared<ColliderShape>(
        ColliderShape{.mesh = {{{x, 2, 5}, {x + 9, 4, 9}, {x + 1, 1, 16}}, {{0, 1, 2}}}});
  };
  Maps maps{.surface = std::make_shared<Field<float>>(
                generate(size, [](int x, int y) { return static_cast<float>(4 + random_share(x, y)); })),
            .colliders = {wedge_at(2)}};
  SceneEncoder const encoder({.slope = 0.625,
                              .substeps = 4,
                              .frames_per_second = 48,
                              .compress = 0.25,
                              .balls = {{{30.25, 11, 7}, 4, 90'000}}},
                             maps, "the trial");
  Simulation simulation(device, encoder, tuning, false);
  maps.colliders = {wedge_at(8)};
  simulation.begin_frame(maps);
  simulation.advance(simulation.substeps_left());
  Pressure pressure(device, size, {}, 1600, {.spread_degrees = 45});
  std::uint64_t sum = digest(bytes_of(
      pressure.update(encoder.decode(simulation.solver().heights(), maps), simulation.newtons()).values()));
  for (auto const& [name, bytes] : simulation.save()) sum = digest(bytes, sum);
  return sum;
}

ScheduleKind usual_schedule(DeviceInfo const& device) {
  return device.kind == DeviceKind::cpu ? ScheduleKind::strips : ScheduleKind::tiles;
}

Tuning settled_tuning(Device& device, Model model, Tuning wanted, Reporter const& reporter) {
  if (wanted.schedule != ScheduleKind::automatic) return wanted;
  Tuning const usual{usual_schedule(device.info()), wanted.threads};
  if (usual.schedule != ScheduleKind::tiles) return usual;
  std::string cause = "it gave a wrong result";
  try {
    if (stored_trials.at(2 * static_cast<std::size_t>(model)).passes_on(device, usual)) return usual;
  } catch (DeviceError const& error) {
    cause = error.what();
    cause = cause.substr(0, cause.find(".\n"));
  }
  reporter.warn(
      fmt::format("using the slower two-pass schedule, because tiles failed its self-check: {}.", cause));
  return {ScheduleKind::two_pass, wanted.threads};
}

}  // namespace slipface
