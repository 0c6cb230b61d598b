#include "checks/self_check.hpp"

#include "base/hash.hpp"
#include "checks/arithmetic.hpp"
#include "models/models.hpp"
#include "pressure/pressure.hpp"
#include "sim/simulation.hpp"
#include "sim/storage.hpp"

namespace slipface {

std::uint64_t contact_checksum(Device& device, Model const& model, Tuning tuning) {
  ContactTrial const& trial = model.trials.contact.value();
  if (!model.has_momentum() || tuning.schedule == ScheduleKind::two_pass) tuning.storage = Storage::whole;
  Size const size{40, 24};
  auto const wedge_at = [](double x) {
    return Shape({.mesh = {{{x, 5, 2}, {x + 9, 9, 4}, {x + 1, 16, 1}}, {{0, 1, 2}}}});
  };
  // A buried pyramid with its point down, which rises and drifts.
  auto const pyramid_at = [](double share) {
    double const x = 19 + share;
    double const top = 3 + 1.5 * share;
    return Shape({.mesh = {{{x, 14, top}, {x + 7, 15, top}, {x + 2, 22, top}, {x + 3, 17, top - 2}},
                           {{0, 1, 2}, {0, 3, 1}, {1, 3, 2}, {2, 3, 0}}}});
  };
  Maps maps{
      .surface = Map(generate(size, [](int x, int y) { return static_cast<float>(4 + random_share(x, y)); })),
      .colliders = {wedge_at(8 - trial.travel), pyramid_at(0)},
      .keeps_forces = true};
  Settings settings{{"model", model.name},
                    {"slope", "0.625"},
                    {"compress", "0.25"},
                    {"ball", "30.25,11,7,4,90000"},
                    {"spread-angle", "45"}};
  for (auto const& [name, value] : trial.settings)
    settings.set_text(*find_parameter("run", name), std::string(value));
  Scene const scene(settings, maps);
  Simulation simulation(device, scene, tuning);
  maps.colliders = {wedge_at(8), pyramid_at(trial.travel / 2)};
  simulation.begin_frame(maps);
  simulation.advance();
  Pressure pressure(device, size, {}, scene.settings());
  std::uint64_t sum = digest(bytes_of(
      pressure.update(scene.decode(simulation.solver().heights(), maps), simulation.newtons()).values()));
  for (auto const& [name, bytes] : simulation.save()) sum = digest(bytes, sum);
  return sum;
}

bool contacts_pass_on(Device& device, Model const& model, Tuning tuning) {
  Model const& tried = model.trials.contact ? model : sand_model();
  return contact_checksum(device, tried, tuning) == tried.trials.contact.value().checksum;
}

bool patches_pass_on(Device& device, Model const& model, Tuning tuning, Settings settings) {
  settings.set(param::model, model.name);
  if (!may_use_patches(Settings(settings).set(param::schedule, tuning.schedule), {})) return true;
  if (keeps_time(settings)) settings.set(param::frame_time, 0.5);
  // A tower where four patches meet.
  Map const tower(
      generate({40, 36}, [](int x, int y) { return std::abs(x - 32) + std::abs(y - 32) < 3 ? 9.0F : 0.0F; }));
  auto const state_when = [&](Storage storage) {
    tuning.storage = storage;
    Simulation simulation(device, Scene(settings, {.surface = tower}), tuning);
    simulation.begin_frame(simulation.maps());
    simulation.advance();
    return simulation.save();
  };
  return state_when(Storage::patches) == state_when(Storage::whole);
}

std::vector<CheckResult> check_device(Device& device, Tuning tuning, Reporter const& reporter) {
  std::vector<ReferenceTrial> const trials = reference_trials();
  Programs programs{arithmetic_program()};
  for (ReferenceTrial const& trial : trials)
    std::ranges::move(trial.programs(device.info(), tuning), std::back_inserter(programs));
  device.build_ahead(programs);
  std::vector<CheckResult> results;
  auto const record = [&](std::string name, bool passes) {
    results.push_back({std::move(name), passes});
    reporter.progress(static_cast<double>(results.size()) / static_cast<double>(trials.size() + 5));
  };
  for (ReferenceTrial const& trial : trials) {
    record(fmt::format("{}{}", trial.model->name, trial.all_controls ? " with every control" : ""),
           trial.passes_on(device, tuning));
  }
  record("a collider, a ball and pressure", contacts_pass_on(device, sand_model(), tuning));
  record("those under avalanche", contacts_pass_on(device, avalanche_model(), tuning));
  record("those under dunes, with weathering", contacts_pass_on(device, dunes_model(), tuning));
  record("a map in patches", patches_pass_on(device, sand_model(), tuning));
  std::string const flaw = arithmetic_flaw(device);
  record("arithmetic", flaw.empty());
  results.back().cause = flaw;
  return results;
}

}  // namespace slipface
