#include "solver/trial.hpp"

#include "base/hash.hpp"

namespace slipface {
namespace {

/// So many quanta that a float's last bit is worth about one, and any other rounding shows at once.
constexpr int stored_fineness = 1024;

Settings trial_settings(Model const& model, Edges edges, TrialControls controls, std::uint32_t seed) {
  Settings settings;
  settings.set(param::model, model.name)
      .set(param::edges, edges)
      .set(param::seed, seed)
      .set(param::substeps, 11);
  if (controls.sedimentation && param::sedimentation.suits(model.name))
    settings.set(param::sedimentation, 0.75);
  if (controls.wind && param::wind.suits(model.name)) settings.set(param::wind, random_bits(seed) % 360);
  if (controls.wind && param::wind_strength.suits(model.name))
    settings.set(param::wind_strength, seed % 3 == 0 ? 4 : 0.5);
  return settings;
}

}  // namespace

Sandbox trial_sandbox(Size size, Model const& model, Edges edges, TrialControls controls, std::uint32_t seed,
                      int fineness) {
  Quanta const trial_step = 5000 * fineness;
  Sandbox box{.settings = trial_settings(model, edges, controls, seed), .repose_step = trial_step};
  box.quantum /= fineness;
  auto const draw = [&](int purpose, int x, int y, int count) {
    return trial_number(box, purpose, x, y, count);
  };
  auto const set_if = [&](bool wanted, auto const& plane, auto value_at) {
    if (wanted) box.set(plane, generate(size, value_at));
  };
  if (controls.oblong_cells) box.cell = seed % 2 == 0 ? CellSize{1, 1.5} : CellSize{1.25, 1};
  if (controls.flow) box.extras.insert(&plane::flow);
  box.heights = generate(size, [&](int x, int y) {
    if (draw(0, x, y, 61) == 0) return no_ground;
    Quanta const roughness = draw(1, x / 9, y / 7, 2) * draw(2, x, y, 3 * trial_step);
    return (draw(3, x / 5, y / 4, 9) - 4) * trial_step + roughness;
  });
  set_if(controls.bedrock, plane::bedrock, [&](int x, int y) {
    return box.heights(x, y) - draw(4, x / 3, y / 3, 3) * draw(5, x, y, trial_step);
  });
  set_if(controls.mobility, plane::mobility,
         [&](int x, int y) { return std::min(1.0F, static_cast<float>(draw(6, x / 2, y / 2, 12)) / 7); });
  set_if(controls.repose_map, plane::repose,
         [&](int x, int y) { return static_cast<float>(trial_step + draw(7, x, y, trial_step)); });
  set_if(controls.force, plane::force,
         [&](int x, int y) { return draw(8, x, y, 5) / 4 * draw(9, x, y, 4 * trial_step); });
  set_if(controls.sources, plane::source, [&](int x, int y) {
    return draw(10, x, y, 7) / 6 * (draw(11, x, y, 6 * trial_step) - 3 * trial_step);
  });
  if (model.trials.complete != nullptr) model.trials.complete(box, controls);
  return box;
}

Quanta trial_number(Sandbox const& sandbox, int purpose, int x, int y, int count) {
  return static_cast<Quanta>(random_bits(sandbox.settings[param::seed], purpose, x, y) % count);
}

Outcome Outcome::of(Solver& solver) {
  static_cast<void>(solver.survey());
  Board const& board = solver.board();
  Ledger const ledger = board.ledger();
  auto const if_used = [&]<typename T>(PlaneOf<T> const& plane) {
    return board.rule().uses(plane) ? board.read(plane) : Field<T>();
  };
  return {solver.heights(),
          solver.unstable_cells(),
          if_used(plane::flow),
          ledger.added,
          ledger.removed,
          if_used(plane::drift_x),
          if_used(plane::drift_y),
          if_used(plane::load),
          if_used(plane::peak_depth),
          if_used(plane::peak_speed)};
}

std::uint64_t Outcome::checksum() const {
  std::array const totals{added, removed};
  std::uint64_t sum = 0;
  for (auto const bytes : {bytes_of(heights.values()), bytes_of(unstable.values()), bytes_of(flow.values()),
                           bytes_of(std::span<std::int64_t const>(totals))}) {
    sum = digest(bytes, sum);
  }
  if (!load.empty()) sum = digest(bytes_of(load.values()), sum);
  if (!peak_depth.empty())
    sum = digest(bytes_of(peak_depth.values()), digest(bytes_of(peak_speed.values()), sum));
  return drift_x.empty() ? sum : digest(bytes_of(drift_x.values()), digest(bytes_of(drift_y.values()), sum));
}

Outcome run_frames(Device& device, Sandbox const& sandbox, Tuning tuning, int frames) {
  Solver solver(device, sandbox, tuning);
  int const substeps = sandbox.settings[param::substeps];
  auto* const opener = sandbox.model().trials.frame_opener;
  std::function<void()> const open_frame = opener != nullptr ? opener(solver, sandbox) : nullptr;
  for (int frame = 0; frame < frames; ++frame) {
    if (open_frame) open_frame();
    solver.advance({static_cast<std::uint32_t>(frame * substeps), 0, substeps});
  }
  return Outcome::of(solver);
}

Sandbox ReferenceTrial::sandbox() const {
  Sandbox box = trial_sandbox({101, 75}, *model, stored().edges,
                              all_controls ? TrialControls::all() : TrialControls{}, 1, stored_fineness);
  if (as_with_colliders) box.settings.set_text(*find_parameter("run", "collider"), "unused.obj");
  return box;
}

Programs ReferenceTrial::programs(DeviceInfo const& device, Tuning tuning) const {
  return Engine::programs(device, rule_for(sandbox()), tuning);
}

bool ReferenceTrial::passes_on(Device& device, Tuning tuning) const {
  return run_frames(device, sandbox(), tuning, frames).checksum() == stored().checksum;
}

std::vector<ReferenceTrial> reference_trials() {
  std::vector<ReferenceTrial> trials;
  for (Model const* model : all_models()) trials.insert(trials.end(), {{model, false}, {model, true}});
  return trials;
}

}  // namespace slipface
