#include "job/checkpoints/record.hpp"

#include "job/inputs/input_checksums.hpp"

namespace slipface {

SettingsRecord header_record(Settings const& settings, Inputs const& inputs, std::string_view command) {
  SettingsRecord record = settings.record(command, Effect::sand);
  if (!inputs.options_in_use().empty()) record["maps"] = joined(inputs.options_in_use(), ",");
  return record;
}

SettingsRecord pressure_record(Settings const& settings) {
  SettingsRecord record = settings.record("pressure", Effect::pressure);
  record["density"] = fmt::format("{}", settings[param::density]);
  if (settings.has(param::gravity)) record["gravity"] = fmt::format("{}", settings[param::gravity]);
  return record;
}

SettingsRecord scene_record(Settings const& settings, Inputs const& inputs) {
  InputFacts const& facts = inputs.facts();
  SettingsRecord record = header_record(settings, inputs, "run");
  record.merge(first_checksums(settings, inputs));
  record.merge(settings.record("run", Effect::reading));
  record["cell-size"] = fmt::format("{},{}", facts.cell.x, facts.cell.y);
  // The forces depend on it even where no pixel does.
  if (settings[param::collider_forces]) record["density"] = fmt::format("{}", settings[param::density]);
  if (facts.repeats_border) record["repeated border"] = "left out";
  record["size"] = fmt::format("{}x{}", facts.header.size.width, facts.header.size.height);
  return record;
}

}  // namespace slipface
