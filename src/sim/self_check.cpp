#include "sim/self_check.hpp"

#include "base/error.hpp"
#include "base/hash.hpp"
#include "pressure/pressure.hpp"
#include "sim/simulation.hpp"

namespace slipface {

std::uint64_t contact_checksum(Device& device, Model const& model, Tuning tuning) {
  Size const size{40, 24};
  auto const wedge_at = [](double x) {
    return Shape({.mesh = {{{x, 2, 5}, {x + 9, 4, 9}, {x + 1, 1, 16}}, {{0, 1, 2}}}});
  };
  Maps maps{
      .surface = Map(generate(size, [](int x, int y) { return static_cast<float>(4 + random_share(x, y)); })),
      .colliders = {wedge_at(2)}};
  Settings settings{{"model", model.name},
                    {"slope", "0.625"},
                    {"compress", "0.25"},
                    {"ball", "30.25,11,7,4,90000"},
                    {"spread-angle", "45"}};
  if (model.is_blown()) {
    settings.set(param::frame_time, "15h")
        .set(param::substeps, 12)
        .set(param::wind, 160)
        .set(param::dune_size, 11);
    settings.set(param::sand_depth, 0.75).set(param::weathering, 0.04);
  } else if (model.has_momentum()) {
    settings.set(param::frame_time, 0.5);
    maps.colliders = {wedge_at(6)};
  } else {
    settings.set(param::substeps, 4).set(param::fps, 48);
  }
  Scene const scene(settings, maps);
  Simulation simulation(device, scene, tuning);
  maps.colliders = {wedge_at(8)};
  simulation.begin_frame(maps);
  simulation.advance();
  Pressure pressure(device, size, {}, scene.settings());
  std::uint64_t sum = digest(bytes_of(
      pressure.update(scene.decode(simulation.solver().heights(), maps), simulation.newtons()).values()));
  for (auto const& [name, bytes] : simulation.save()) sum = digest(bytes, sum);
  return sum;
}

std::vector<CheckResult> check_device(Device& device, Tuning tuning, Reporter const& reporter) {
  std::vector<ReferenceTrial> const trials = reference_trials();
  std::vector<CheckResult> results;
  auto const record = [&](std::string name, bool passes) {
    results.push_back({std::move(name), passes});
    reporter.progress(static_cast<double>(results.size()) / static_cast<double>(trials.size() + 3));
  };
  for (ReferenceTrial const& trial : trials) {
    record(fmt::format("{}{}", trial.model->name, trial.all_controls ? " with every control" : ""),
           trial.passes_on(device, tuning));
  }
  record("a collider, a ball and pressure",
         contact_checksum(device, sand_model(), tuning) == reference_contact_checksum);
  record("those under avalanche",
         contact_checksum(device, avalanche_model(), tuning) == reference_momentum_checksum);
  record("those under dunes, with weathering",
         contact_checksum(device, dunes_model(), tuning) == reference_wind_checksum);
  return results;
}

Tuning settled_tuning(Device& device, Model const& model, Tuning wanted, Reporter const& reporter) {
  if (wanted.schedule != ScheduleKind::automatic) return wanted;
  Tuning const usual{usual_schedule(device.info()), wanted.threads};
  if (usual.schedule != ScheduleKind::tiles) return usual;
  std::string cause = "it gave a wrong result";
  try {
    if (ReferenceTrial{&model}.passes_on(device, usual)) return usual;
  } catch (DeviceError const& error) {
    cause = error.what();
    cause = cause.substr(0, cause.find(".\n"));
  }
  reporter.warn(
      fmt::format("using the slower two-pass schedule, because tiles failed its self-check: {}.", cause));
  return {ScheduleKind::two_pass, wanted.threads};
}

}  // namespace slipface
