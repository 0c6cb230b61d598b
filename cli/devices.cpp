#include <nlohmann/json.hpp>

#include "base/memory.hpp"
#include "command.hpp"
#include "sim/self_check.hpp"

namespace slipface::cli {
namespace {

constexpr Group checking_group{"Checking", 10, "devices"};

Parameter<bool> const check{{.name = "check",
                             .group = &checking_group,
                             .help = "run every model on the chosen device; exit code 1 if a result differs"},
                            takes::flag()};

std::string_view kind_name(DeviceKind kind) {
  return name_list("cpu", "gpu", "other").at(static_cast<std::size_t>(kind));
}

int report_check(Settings const& settings, Console& console) {
  Device device(device_of(settings));
  Tuning tuning = tuning_of(settings);
  // Without the fallback that `auto` has, which would hide a failure.
  if (tuning.schedule == ScheduleKind::automatic) {
    tuning.schedule = usual_schedule(device.info());
  }
  Json checks = Json::array();
  std::string text;
  bool all_pass = true;
  for (auto const& [name, passes] : check_device(device, tuning, console.reporter())) {
    checks.push_back({{"name", name}, {"ok", passes}});
    text += fmt::format("{:<36}{}\n", name, passes ? "ok" : "DIFFERENT");
    all_pass &= passes;
  }
  text += fmt::format("{} ({}) {} the reference results.\n", device.info().name, name_of(tuning.schedule),
                      all_pass ? "gives" : "does not give");
  console.result({{"ok", all_pass},
                  {"device", device.info().name},
                  {"schedule", name_of(tuning.schedule)},
                  {"checks", checks}},
                 text);
  return all_pass ? 0 : 1;
}

int show_devices(Settings const& settings, Console& console) {
  int const chosen = device_of(settings).index;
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

Command devices_command() {
  return {"devices", "List OpenCL devices, or test that one gives the reference results",
          "slipface devices --check", [](Settings const& settings, Console& console) {
            return (settings[check] ? report_check : show_devices)(settings, console);
          }};
}

}  // namespace slipface::cli
