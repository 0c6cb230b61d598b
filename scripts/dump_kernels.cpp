// Writes the programs that a GPU would build into a folder, with a list of them, for
// scripts/check-gpu-builds.

#include <iostream>
#include <nlohmann/json.hpp>

#include "base/atomic_file.hpp"
#include "contact/carry/second_surface.hpp"
#include "engine/kernel_files.hpp"
#include "models/dunes/speed_up.hpp"
#include "models/models.hpp"
#include "pressure/pressure.hpp"
#include "processes/processes.hpp"
#include "sim/texture_layers.hpp"
#include "solver/trial.hpp"

namespace {

using namespace slipface;

void dump(Path const& folder) {
  nlohmann::json list = nlohmann::json::array();
  auto const add = [&](std::string const& name, std::string const& source) -> nlohmann::json& {
    std::string const file = fmt::format("{}.cl", list.size());
    write_file(folder / file, source);
    return list.emplace_back(nlohmann::json{{"name", name}, {"file", file}});
  };
  auto const add_tiles = [&](std::string const& name, TilePlan const& plan) -> nlohmann::json& {
    nlohmann::json& entry = add(name, plan.program);
    entry.update({{"kept", plan.tile.cells()}, {"items", plan.items}, {"steps", plan.steps}});
    return entry;
  };
  DeviceInfo const gpu{.kind = DeviceKind::gpu, .local_memory_bytes = 48 << 10, .max_group_size = 256};
  for (ReferenceTrial const& trial : reference_trials()) {
    Rule const rule = rule_for(trial.sandbox());
    TilePlan const plan = plan_tiles(gpu, rule);
    std::string const name =
        fmt::format("{}{}", trial.model->name, trial.all_controls ? ", every control" : "");
    add_tiles(name, plan)["is_lean"] = trial.model == &avalanche_model() && !trial.all_controls;
    if (trial.all_controls) add(name + ", two-pass", two_pass_program(rule));
  }
  for (Model const* model : {&sand_model(), &avalanche_model()}) {
    Rule rule = rule_for(ReferenceTrial{model, model == &sand_model()}.sandbox());
    rule.in_patches = true;
    TilePlan const plan = plan_tiles(gpu, rule);
    add_tiles(fmt::format("{}, in patches", model == &sand_model() ? "sand, every control" : "avalanche"),
              plan)["is_lean"] = model == &avalanche_model();
    if (model == &avalanche_model())
      add("second surface, in patches", contact::second_surface_program(gpu, rule).source);
  }
  for (Model const* model : {&sand_model(), &avalanche_model()}) {
    Maps const maps{.surface = Map(Field<float>({8, 8}, 0))};
    Sandbox box =
        Scene(Settings().set(param::model, model->name).set(control::color, "c2a070"), maps).sandbox();
    for (Layer const* layer : {&rest_layer(0), &disturbed_layer()})
      box.extras.insert(layer->planes.begin(), layer->planes.end());
    add(fmt::format("{}, colour and grain", model->name), two_pass_program(rule_for(box)));
  }
  add("solids, planning", contact::planning_program(gpu).source);
  add("solids, moving", contact::moving_program(gpu, false).source);
  add("solids, moving colour", contact::moving_program(gpu, true).source);
  add("forces", contact::forces_program(gpu).source);
  add("second surface",
      contact::second_surface_program(gpu, rule_for(ReferenceTrial{&avalanche_model(), true}.sandbox()))
          .source);
  add("upkeep", upkeep_program());
  add("ground edits", ground_edits_program());
  add("creep", contact::creep_program(gpu).source);
  add("pressure", Pressure::program());
  add("wind", SpeedUp::program());
  add("weathering", weathering_program(1));
  write_file(folder / "programs.json", list.dump(1));
}

}  // namespace

int main(int count, char** arguments) {
  try {
    dump(count > 1 ? arguments[1] : ".");
  } catch (std::exception const& error) {
    std::cerr << error.what() << "\n";
    return 1;
  }
}
