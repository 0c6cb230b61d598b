#include "platform/signals.hpp"
#include "report.hpp"

namespace slipface::cli {
namespace {

int run_job(Settings const& settings, Console& console) {
  Reporter reporter = console.reporter();
  reporter.stop_requested = platform::stop_requested;
  JobResult const result = run_shot(settings, reporter, console.team);
  if (result.stopped) {
    console.warn(fmt::format("stopped after {} substeps. Add --resume to go on from there.", result.steps));
  } else {
    std::string const preview = settings[param::preview].string();
    report_result(console, result,
                  fmt::format("Wrote {} frame{} to {}{}.", result.frames_written,
                              result.frames_written == 1 ? "" : "s", settings[param::output].string(),
                              preview.empty() ? "" : ", and the preview to " + preview));
  }
  return 0;
}

}  // namespace

Command run_command() {
  return {"run",
          "Simulate, and write frame sequences",
          "slipface run terrain.png -o out --height-scale 120 --frames 96 --preview out/shot.gif",
          run_job,
          true,
          "output preview frames fps layers model material angle collider height-scale cell-size config"};
}

}  // namespace slipface::cli
