#include "rates.hpp"

#include <nlohmann/json.hpp>

namespace slipface::cli {

Json traffic_of(Cost const& cost) {
  return {{"launches", cost.launches}, {"waits", cost.waits}, {"bytes_transferred", cost.bytes}};
}

void add_rates(BenchResult const& result, Settings const& settings, Json& object, std::string& text) {
  if (result.textbook > 0) {
    object.update(
        {{"textbook_cell_steps_per_second", result.textbook}, {"copy_cells_per_second", result.copy}});
    text += fmt::format(
        "\nOn {0}x{0} cells, in billions of cell steps a second: textbook kernels {1:.3f}, a copy "
        "{2:.2f}.\nLaunches, waits and bytes transferred are those of one step.\n\n",
        settings[param::bench::size], result.textbook / 1e9, result.copy / 1e9);
    text += fmt::format("{:<22}{:<10}{:>7}{:>12}{:>8}{:>10}{:>7}{:>7}\n", "model", "schedule", "rate",
                        "x textbook", "x copy", "launches", "waits", "bytes");
  }
  for (auto const& [model, schedule, ground, rate, step] : result.rates) {
    bool const controls = ground == BenchGround::bedrock_and_mask;
    bool const cohesive = ground == BenchGround::cohesive;
    object["rates"].push_back({{"model", model->name},
                               {"schedule", name_of(schedule)},
                               {"bedrock_and_mask", controls},
                               {"cohesion", cohesive},
                               {"cell_steps_per_second", rate},
                               {"ratio_to_textbook", rate / result.textbook},
                               {"ratio_to_copy", rate / result.copy}});
    object["rates"].back().update(traffic_of(step));
    text += fmt::format("{:<22}{:<10}{:>7.3f}{:>12.1f}{:>8.2f}{:>10.2f}{:>7.2f}{:>7.0f}\n",
                        fmt::format("{}{}", model->name,
                                    controls   ? ", bedrock, mask"
                                    : cohesive ? ", cohesion"
                                               : ""),
                        name_of(schedule), rate / 1e9, rate / result.textbook, rate / result.copy,
                        step.launches, step.waits, step.bytes);
  }
}

}  // namespace slipface::cli
