#include "tools/compare/compare.hpp"

#include <nlohmann/json.hpp>
#include <set>

#include "command.hpp"

namespace slipface::cli {
namespace {

constexpr std::size_t most_failures_listed = 20;

int run_compare_job(Settings const& job, Console& console) {
  std::vector<FileComparison> const files = run_compare(job);
  Json object{{"same", true},          {"first_differing_frame", nullptr}, {"max_difference", 0.0},
              {"rms_difference", 0.0}, {"missing", Json::array()},         {"settings", Json::array()},
              {"files", Json::array()}};
  std::set<std::string> settings;
  std::string text;
  std::size_t failures = 0;
  double largest = 0;
  double rms = 0;
  for (FileComparison const& file : files) {
    largest = std::max(largest, file.largest);
    rms = std::max(rms, file.rms);
    settings.insert(file.settings.begin(), file.settings.end());
    object["files"].push_back({{"name", file.name},
                               {"same", file.failure.empty()},
                               {"failure", file.failure},
                               {"differing_cells", file.differing},
                               {"max_difference", file.largest},
                               {"rms_difference", file.rms}});
    if (file.missing) object["missing"].push_back(file.name);
    if (file.failure.empty()) continue;
    if (++failures <= most_failures_listed) text += fmt::format("{}: {}.\n", file.name, file.failure);
    if (failures == 1 && file.frame) object["first_differing_frame"] = *file.frame;
  }
  object.update({{"same", failures == 0},
                 {"max_difference", largest},
                 {"rms_difference", rms},
                 {"settings", settings}});
  if (!settings.empty())
    text += fmt::format("The headers differ in {}.\n", joined({settings.begin(), settings.end()}));
  if (failures > 0) {
    Json const& first = object["first_differing_frame"];
    text += fmt::format(
        "Different: {} of {} files{}. The largest difference is {:.6g}, and the worst RMS {:.6g}.\n",
        failures, files.size(), first.is_null() ? "" : ", first at frame " + first.dump(), largest, rms);
  } else if (!console.quiet) {
    text += fmt::format("The same: {} file{}{}.\n", files.size(), files.size() == 1 ? "" : "s",
                        largest > 0 ? fmt::format(", with differences of up to {:.6g}", largest) : "");
  }
  console.result(object, text);
  return failures == 0 ? 0 : 1;
}

}  // namespace

Command compare_command() {
  return {"compare", "Compare two files, or two folders of frames",
          "slipface compare golden out --diff differences --junit report.xml", run_compare_job};
}

}  // namespace slipface::cli
