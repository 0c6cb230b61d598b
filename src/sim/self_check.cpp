#include "sim/self_check.hpp"

#include "base/hash.hpp"
#include "pressure/pressure.hpp"
#include "sim/arithmetic.hpp"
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

bool contacts_pass_on(Device& device, Model const& model, Tuning tuning) {
  return contact_checksum(device, model.has_clock() ? model : sand_model(), tuning) ==
         (model.is_blown()       ? reference_wind_checksum
          : model.has_momentum() ? reference_momentum_checksum
                                 : reference_contact_checksum);
}

std::vector<CheckResult> check_device(Device& device, Tuning tuning, Reporter const& reporter) {
  std::vector<ReferenceTrial> const trials = reference_trials();
  std::vector<CheckResult> results;
  auto const record = [&](std::string name, bool passes) {
    results.push_back({std::move(name), passes});
    reporter.progress(static_cast<double>(results.size()) / static_cast<double>(trials.size() + 4));
  };
  for (ReferenceTrial const& trial : trials) {
    record(fmt::format("{}{}", trial.model->name, trial.all_controls ? " with every control" : ""),
           trial.passes_on(device, tuning));
  }
  record("a collider, a ball and pressure", contacts_pass_on(device, sand_model(), tuning));
  record("those under avalanche", contacts_pass_on(device, avalanche_model(), tuning));
  record("those under dunes, with weathering", contacts_pass_on(device, dunes_model(), tuning));
  std::string const flaw = arithmetic_flaw(device);
  record("arithmetic", flaw.empty());
  results.back().cause = flaw;
  return results;
}

}  // namespace slipface
