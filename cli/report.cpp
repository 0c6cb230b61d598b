#include "report.hpp"

#include <nlohmann/json.hpp>

namespace slipface::cli {

void report_result(Console& console, JobResult const& result, std::string const& headline) {
  Volume const& volume = result.volume;
  std::string off_the_ground;
  if (volume.held.contains("airborne"))
    off_the_ground = fmt::format(", of which {:.6g} is in the air", volume.held_volume("airborne"));
  if (volume.held.contains("carried"))
    off_the_ground += fmt::format(" and {:.6g} on objects", volume.held_volume("carried"));
  console.note(fmt::format(
      "{}\n{} substeps on {} ({}); the sand is {}.\nVolume: {:.9g} + {:.6g} added - {:.6g} removed = "
      "{:.9g}{}.",
      headline, result.steps, result.device, name_of(result.schedule),
      result.at_rest ? "at rest" : "still moving", volume.start_volume, volume.added_volume(),
      volume.removed_volume(), volume.end_volume(), off_the_ground));
  Json object{{"width", result.size.width},
              {"height", result.size.height},
              {"device", result.device},
              {"schedule", name_of(result.schedule)},
              {"steps", result.steps},
              {"at_rest", result.at_rest},
              {"frames_written", result.frames_written},
              {"resumed_at_step", result.resumed_at},
              {"volume",
               {{"start", volume.start_volume},
                {"added", volume.added_volume()},
                {"removed", volume.removed_volume()},
                {"end", volume.end_volume()}}},
              {"quanta",
               {{"start", volume.start},
                {"added", volume.added},
                {"removed", volume.removed},
                {"end", volume.end},
                {"unit_volume", volume.unit}}}};
  for (auto const& [name, quanta] : volume.held) {
    object["volume"][name] = volume.held_volume(name);
    object["quanta"][name] = quanta;
  }
  if (result.frame_seconds) object["frame_time"] = *result.frame_seconds;
  for (auto const& [layer, range] : result.ranges)
    object["ranges"][std::string(layer)] = {range.low, range.high};
  if (!result.ranges.empty()) object["clipped"] = result.clipped;
  console.result(object, "");
}

}  // namespace slipface::cli
