#include "report.hpp"

namespace slipface::cli {

Command settle_command() {
  return {"settle", "Write only the state at rest",
          "slipface settle terrain.png -o settled.exr --angle 30 --sand-depth 8 --preview settled.png",
          [](Settings const& settings, Console& console) {
            // No one can know how many steps are left.
            console.shows_time_left = false;
            report_result(console, run_settle(settings, console.reporter(), console.team),
                          fmt::format("Wrote {}.", settings[param::output_file].string()));
            return 0;
          },
          true};
}

}  // namespace slipface::cli
