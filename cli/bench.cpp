#include "bench/bench.hpp"

#include <nlohmann/json.hpp>

#include "command.hpp"

namespace slipface::cli {
namespace {

int run_bench_job(Settings const& settings, Console& console) {
  BenchResult const result = run_bench(settings, console.reporter());
  Json object{{"device", result.device},
              {"size", settings[param::bench::size]},
              {"rates", Json::array()},
              {"cases", Json::array()}};
  std::string text = result.device + "\n";
  if (result.textbook > 0) {
    object.update(
        {{"textbook_cell_steps_per_second", result.textbook}, {"copy_cells_per_second", result.copy}});
    text += fmt::format(
        "\nOn {0}x{0} cells, in billions of cell steps a second: textbook kernels {1:.3f}, a copy "
        "{2:.2f}.\n\n",
        settings[param::bench::size], result.textbook / 1e9, result.copy / 1e9);
    text +=
        fmt::format("{:<22}{:<10}{:>7}{:>12}{:>8}\n", "model", "schedule", "rate", "x textbook", "x copy");
  }
  for (auto const& [model, schedule, controls, rate] : result.rates) {
    object["rates"].push_back({{"model", model->name},
                               {"schedule", name_of(schedule)},
                               {"bedrock_and_mask", controls},
                               {"cell_steps_per_second", rate},
                               {"ratio_to_textbook", rate / result.textbook},
                               {"ratio_to_copy", rate / result.copy}});
    text += fmt::format("{:<22}{:<10}{:>7.3f}{:>12.1f}{:>8.2f}\n",
                        fmt::format("{}{}", model->name, controls ? ", bedrock, mask" : ""),
                        name_of(schedule), rate / 1e9, rate / result.textbook, rate / result.copy);
  }
  for (auto const& [name, what, seconds, against, against_seconds] : result.ratios) {
    object["cases"].push_back({{"name", name},
                               {"what", what},
                               {"seconds", seconds},
                               {"against", against},
                               {"against_seconds", against_seconds},
                               {"ratio", seconds / against_seconds}});
    text += fmt::format("\n{}: {:.3g} s\n  {}: {:.3g} s; ratio {:.3g}\n", what, seconds, against,
                        against_seconds, seconds / against_seconds);
  }
  console.result(object, text);
  return 0;
}

}  // namespace

Command bench_command() {
  return {"bench", "Measure this machine", "slipface bench --cases rates --model sand --size 1024",
          run_bench_job};
}

}  // namespace slipface::cli
