#include <nlohmann/json.hpp>

#include "command.hpp"
#include "job/jobs.hpp"

namespace slipface::cli {
namespace {

int write_pressure(Settings const& settings, Console& console) {
  PressureResult const result = run_pressure(settings, console.reporter(), console.team);
  console.note(fmt::format("Wrote {}. The peak is {:.6g} Pa, and the floor bears {:.6g} N.",
                           settings[param::output_file].string(), result.peak_pascals,
                           result.weight_newtons));
  console.result({{"width", result.size.width},
                  {"height", result.size.height},
                  {"device", result.device},
                  {"peak", result.peak_pascals},
                  {"weight", result.weight_newtons}},
                 "");
  return 0;
}

}  // namespace

Command pressure_command() {
  return {"pressure", "Write the pressure under the sand, in pascals",
          "slipface pressure terrain.png -o pressure.exr --density 1500 --spread-angle 30", write_pressure,
          true};
}

}  // namespace slipface::cli
