#include <nlohmann/json.hpp>

#include "base/memory.hpp"
#include "shared_options.hpp"
#include "sim/self_check.hpp"

namespace slipface::cli {
namespace {

struct DevicesJob {
  DeviceChoice device;
  bool check = false;
};

std::string_view kind_name(DeviceKind kind) {
  return name_list("cpu", "gpu", "other").at(static_cast<std::size_t>(kind));
}

int check_device(DeviceChoice const& choice, Console& console) {
  Device device(choice.find());
  Tuning tuning = choice.tuning;
  // Without the fallback that `auto` has, which would hide a failure.
  if (tuning.schedule == ScheduleKind::automatic) {
    tuning.schedule = usual_schedule(device.info());
  }
  Json checks = Json::array();
  std::string text;
  bool all_pass = true;
  auto const record = [&](std::string const& name, bool passes) {
    checks.push_back({{"name", name}, {"ok", passes}});
    text += fmt::format("{:<36}{}\n", name, passes ? "ok" : "DIFFERENT");
    all_pass &= passes;
    console.reporter().progress(static_cast<double>(checks.size()) /
                                static_cast<double>(reference_trials().size() + 1));
  };
  for (ReferenceTrial const& trial : reference_trials()) {
    record(fmt::format("{}{}", name_of(trial.model), trial.all_controls ? " with every control" : ""),
           trial.passes_on(device, tuning));
  }
  record("a collider, a ball and pressure", contact_checksum(device, tuning) == reference_contact_checksum);
  text += fmt::format("{} ({}) {} the reference results.\n", device.info().name, name_of(tuning.schedule),
                      all_pass ? "gives" : "does not give");
  console.result({{"ok", all_pass},
                  {"device", device.info().name},
                  {"schedule", name_of(tuning.schedule)},
                  {"checks", checks}},
                 text);
  return all_pass ? 0 : 1;
}

int show_devices(DeviceChoice const& choice, Console& console) {
  int const chosen = choice.find().index;
  Json list = Json::array();
  std::string text;
  for (DeviceInfo const& device : list_devices()) {
    list.push_back({{"index", device.index},
                    {"name", device.name},
                    {"platform", device.platform},
                    {"driver", device.driver},
                    {"type", kind_name(device.kind)},
                    {"compute_units", device.compute_units},
                    {"memory_bytes", device.memory_bytes},
                    {"chosen", device.index == chosen}});
    text +=
        fmt::format("{}: {}{}\n   {}, {} compute units, {}; {} {}\n", device.index, device.name,
                    device.index == chosen ? " (chosen)" : "", kind_name(device.kind), device.compute_units,
                    describe_bytes(device.memory_bytes), device.platform, device.driver);
  }
  console.result({{"devices", list}}, text);
  return 0;
}

}  // namespace

Command devices_command(Console& console) {
  auto const job = std::make_shared<DevicesJob>();
  return {"devices",
          "List OpenCL devices, or prove that one gives the reference results",
          {},
          {{"Checking",
            {{"check", flag(job->check),
              "run every model on the chosen device; exit code 1 if a result differs"}}},
           device_options(job->device),
           general_options(console)},
          "slipface devices --check",
          [job](Console& to, Given const&) {
            return (job->check ? check_device : show_devices)(job->device, to);
          }};
}

}  // namespace slipface::cli
