#include <nlohmann/json.hpp>

#include "command.hpp"
#include "tools/crumble/sheet.hpp"

namespace slipface::cli {
namespace {

int run_crumble_job(Settings const& settings, Console& console) {
  CrumbleResult const result = run_crumble(settings, console.reporter());
  std::vector<std::string> files(result.files.size());
  std::ranges::transform(result.files, files.begin(), &Path::string);
  console.note(
      fmt::format("{} grains fell for {} steps. Wrote {} frames of {}x{} to {}.", result.grains, result.steps,
                  settings[param::sprite::frames], result.frame_size.width, result.frame_size.height,
                  files.size() <= 2 ? joined(files, " and ") : settings[param::sprite::output].string()));
  console.result({{"width", result.frame_size.width},
                  {"height", result.frame_size.height},
                  {"frames", settings[param::sprite::frames]},
                  {"variants", settings[param::sprite::variants]},
                  {"grains", result.grains},
                  {"steps", result.steps},
                  {"files", files}},
                 "");
  return 0;
}

}  // namespace

Command crumble_command() {
  return {"crumble", "Turn a sprite into a death animation",
          "slipface crumble golem.png -o death.png --frames 10 --pad 8 --gravity", run_crumble_job};
}

}  // namespace slipface::cli
