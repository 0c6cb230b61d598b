#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "base/text.hpp"
#include "checks/diagnostics.hpp"
#include "checks/self_check.hpp"
#include "command.hpp"
#include "rates.hpp"

namespace slipface::cli {
namespace {

constexpr Group checking_group{"Checking", 10, "devices"};

Parameter<bool> const check{{.name = "check",
                             .group = &checking_group,
                             .help = "run every model on the chosen device; exit code 1 if a result differs"},
                            takes::flag()};

Parameter<bool> const report{
    {.name = "report",
     .group = &checking_group,
     .help = "the drivers, the check and the rates together, to send with a question"},
    takes::flag()};

/// What the command prints, in both forms.
struct Findings {
  Json object = Json::object();
  std::string text;
};

std::string_view kind_name(DeviceKind kind) {
  return name_list("cpu", "gpu", "other").at(static_cast<std::size_t>(kind));
}

/// The first that has no flaw by its own account, or else the first. Running one may still show it unfit.
DeviceInfo likeliest_device(Settings const& settings) {
  std::vector<DeviceInfo> const named = devices_of(settings);
  auto const fit = std::ranges::find(named, "", &DeviceInfo::flaw);
  return fit != named.end() ? *fit : named.front();
}

void add_devices(Settings const& settings, Findings& found) {
  int const chosen = likeliest_device(settings).index;
  for (DeviceInfo const& device : list_devices()) {
    bool const is_chosen = device.index == chosen && device.flaw.empty();
    found.object["devices"].push_back({{"index", device.index},
                                       {"name", device.name},
                                       {"platform", device.platform},
                                       {"driver", device.driver},
                                       {"version", device.version},
                                       {"language", device.language},
                                       {"type", kind_name(device.kind)},
                                       {"compute_units", device.compute_units},
                                       {"memory_bytes", device.memory_bytes},
                                       {"local_memory_bytes", device.local_memory_bytes},
                                       {"unfit", device.flaw.empty() ? Json() : Json(device.flaw)},
                                       {"chosen", is_chosen}});
    found.text += fmt::format("{}: {}{}\n   {}, {} compute units, {}; {} {}\n   {}\n", device.index,
                              device.name, is_chosen ? " (chosen)" : "", kind_name(device.kind),
                              device.compute_units, describe_bytes(device.memory_bytes), device.platform,
                              device.driver, device.flaw.empty() ? device.version : "unfit: " + device.flaw);
  }
  found.object["missing"] = Json::array();
  for (std::string const& reason : missing_gpus(list_devices())) {
    found.object["missing"].push_back(reason);
    found.text += fmt::format("Not listed: {}\n", replaced(reason, "\n", "\n   "));
  }
}

/// Returns whether it passes. Neither another device nor another schedule stands in, which would hide a
/// failure.
bool add_check(DeviceInfo const& info, Settings const& settings, Reporter const& reporter, Findings& found) {
  Tuning tuning = tuning_of(settings);
  if (tuning.schedule == ScheduleKind::automatic) tuning.schedule = usual_schedule(info);
  if (!info.flaw.empty())
    throw DeviceError("{} cannot be used: {}.\nUpdate its driver, or choose another --device.", info.name,
                      info.flaw);
  Device device(info, nullptr, threads_of(tuning));
  Diagnostics const diagnostics(settings);
  diagnostics.open(device);
  Json checks = Json::array();
  bool all_pass = true;
  for (auto const& [name, passes, cause] : check_device(device, tuning, reporter)) {
    checks.push_back({{"name", name}, {"ok", passes}});
    if (!cause.empty()) checks.back()["cause"] = cause;
    found.text +=
        fmt::format("{:<36}{}{}{}\n", name, passes ? "ok" : "DIFFERENT", cause.empty() ? "" : ": ", cause);
    all_pass &= passes;
  }
  diagnostics.finish(device);
  found.text += fmt::format("{} ({}) {} the reference results.\n", info.name, name_of(tuning.schedule),
                            all_pass ? "gives" : "does not give");
  found.object.update(
      {{"ok", all_pass}, {"device", info.name}, {"schedule", name_of(tuning.schedule)}, {"checks", checks}});
  return all_pass;
}

/// A failure is a part of the report, and does not end it.
bool add_report(Settings const& settings, Reporter const& reporter, Findings& found) {
  found.object["version"] = SLIPFACE_VERSION;
  found.text += "slipface " SLIPFACE_VERSION "\n\n";
  add_devices(settings, found);
  DeviceInfo const info = likeliest_device(settings);
  bool passes = false;
  auto const attempt = [&](std::string const& part, auto work) {
    found.text += "\n";
    try {
      work();
    } catch (DeviceError const& error) {
      passes = false;
      found.object["errors"][part] = error.what();
      found.text += fmt::format("The {} failed: {}\n", part, error.what());
    }
  };
  attempt("check", [&] { passes = add_check(info, settings, reporter, found); });
  attempt("benchmark", [&] {
    Settings bench;
    bench.set(param::bench::cases, "rates").set(param::bench::seconds, 0.25);
    bench.set(param::device, std::to_string(info.index))
        .set(param::schedule, settings[param::schedule])
        .set(param::threads, settings[param::threads]);
    add_rates(run_bench(bench, reporter), bench, found.object, found.text);
  });
  found.object["ok"] = passes;
  return passes;
}

int run_devices(Settings const& settings, Console& console) {
  Findings found;
  bool passes = true;
  if (settings[report]) {
    passes = add_report(settings, console.reporter(), found);
  } else if (settings[check]) {
    passes = add_check(likeliest_device(settings), settings, console.reporter(), found);
  } else if (settings.has(param::kernel_log)) {
    throw InputError("--kernel-log has no kernels to log.\nAdd --check.");
  } else {
    add_devices(settings, found);
  }
  console.result(found.object, found.text);
  return passes ? 0 : 1;
}

}  // namespace

Command devices_command() {
  return {"devices", "List OpenCL devices, or test that one gives the reference results",
          "slipface devices --check", run_devices};
}

}  // namespace slipface::cli
