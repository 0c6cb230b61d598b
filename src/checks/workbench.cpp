#include "checks/workbench.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "checks/arithmetic.hpp"
#include "checks/self_check.hpp"
#include "engine/kernel_files.hpp"
#include "platform/machine.hpp"
#include "platform/restart.hpp"

namespace slipface {
namespace {

/// The first line of the message, without its full stop.
std::string cause_of(Error const& error) {
  std::string const message = error.what();
  return message.substr(0, message.find(".\n"));
}

/// Why `test` fails: what it returns, or throws. Empty if it passes, or has on this driver before.
std::string flaw_once(Device const& device, std::string_view name, std::function<std::string()> const& test) {
  std::string flaw;
  try {
    DeviceInfo const& info = device.info();
    std::string const key = fmt::format("{} {} {} {} {}", SLIPFACE_VERSION, kernels_digest(),
                                        info.local_memory_bytes, info.max_group_size, name);
    return passes_once(info, key, [&] { return (flaw = test()).empty(); }) ? "" : flaw;
  } catch (Error const& error) {
    // A device that computes wrongly can make any check in a trial fail.
    return cause_of(error);
  }
}

std::string schedule_flaw(Device& device, Tuning tuning, Workload workload) {
  Model const& model = *workload.model;
  // The further trials need programs of their own. On a CPU those would triple the time of a first run.
  bool const thorough = device.info().kind != DeviceKind::cpu;
  bool const contacts = thorough && workload.has_contacts;
  std::string const name =
      fmt::format("{} {} {} {}", model.name, name_of(tuning.schedule), thorough, contacts);
  return flaw_once(device, name, [&] {
    bool const passes = ReferenceTrial{&model}.passes_on(device, tuning) &&
                        (!thorough || (ReferenceTrial{&model, true}.passes_on(device, tuning) &&
                                       patches_pass_on(device, model, tuning))) &&
                        (!contacts || contacts_pass_on(device, model, tuning));
    return passes ? "" : "it gave a wrong result";
  });
}

ScheduleKind first_choice(DeviceInfo const& info, Workload workload, Reporter const& reporter) {
  if (platform::has_restarted()) {
    reporter.warn(
        "using the slower two-pass schedule, because the driver's compiler aborted or took too long.");
    return ScheduleKind::two_pass;
  }
  // Its compiler takes many minutes over the strips of a long rule.
  if (info.is_intel_cpu() && workload.model != nullptr && workload.model->crowds_registers)
    return ScheduleKind::tiles;
  return usual_schedule(info);
}

/// Opens `bench`. Returns why it is unfit, if it is.
std::string try_device(Workbench& bench, DeviceInfo const& info, Workload workload,
                       Reporter const& reporter) {
  if (!info.flaw.empty()) return info.flaw;
  try {
    bench.device = std::make_unique<Device>(info);
  } catch (DeviceError const& error) {
    return cause_of(error);
  }
  Device& device = *bench.device;
  ScheduleKind& schedule = bench.tuning.schedule;
  bool const may_fall_back = schedule == ScheduleKind::automatic;
  if (may_fall_back) schedule = first_choice(info, workload, reporter);
  std::string flaw = flaw_once(device, "arithmetic", [&] { return arithmetic_flaw(device); });
  if (!flaw.empty() || workload.model == nullptr) return flaw;

  flaw = schedule_flaw(device, bench.tuning, workload);
  if (flaw.empty()) return {};
  flaw = fmt::format("{} failed its self-check: {}", name_of(schedule), flaw);
  if (!may_fall_back) return flaw;
  schedule = ScheduleKind::two_pass;
  if (std::string const again = schedule_flaw(device, bench.tuning, workload); !again.empty())
    return fmt::format("{}; so did two-pass: {}", flaw, again);
  reporter.warn(fmt::format("using the slower two-pass schedule, because {}.", flaw));
  return {};
}

}  // namespace

Workbench open_workbench(std::vector<DeviceInfo> const& candidates, Tuning wanted, Workload workload,
                         Reporter const& reporter) {
  for (std::size_t i = 0;; ++i) {
    DeviceInfo const& info = candidates.at(i);
    Workbench bench{.tuning = wanted};
    std::string const flaw = try_device(bench, info, workload, reporter);
    if (flaw.empty()) return bench;
    if (i + 1 == candidates.size()) {
      throw DeviceError("{} cannot be used: {}.\nUpdate its driver, or choose another --device{}.", info.name,
                        flaw, wanted.schedule == ScheduleKind::automatic ? "" : " or --schedule");
    }
    reporter.warn(fmt::format("passing over {}: {}.", info.name, flaw));
  }
}

std::vector<DeviceInfo> in_order_for(Seat seat, std::vector<DeviceInfo> candidates) {
  DeviceInfo const best = candidates.at(0);
  auto const others = std::ranges::find_if(candidates, [&](DeviceInfo const& each) {
    return best.kind == DeviceKind::cpu || each.kind != best.kind || each.platform != best.platform ||
           each.shares_host_memory != best.shares_host_memory;
  });
  if (auto const equals = others - candidates.begin(); equals > 1)
    std::rotate(candidates.begin(), candidates.begin() + seat.rank % equals, others);
  return candidates;
}

Workbench open_workbench(Settings const& settings, Model const* model, Reporter const& reporter,
                         Team const& team) {
  Workload const workload{model, settings.has("collider") || settings.has("ball")};
  if (team.alone()) return open_workbench(devices_of(settings), tuning_of(settings), workload, reporter);
  Settings own = settings;
  own.set(param::threads, threads_for(settings, team));
  std::vector<std::string> warnings;
  Workbench bench = open_workbench(in_order_for(team.local_seat(), devices_of(own)), tuning_of(own), workload,
                                   {.warn = [&](std::string const& text) { warnings.push_back(text); }});
  int rank = 0;
  for (std::string const& text : team.texts({joined(warnings, "\n")})) {
    if (!text.empty()) reporter.warn(fmt::format("on rank {}, {}", rank, text));
    ++rank;
  }
  return bench;
}

int threads_for(Settings const& settings, Team const& team) {
  if (settings[param::threads] > 0) return settings[param::threads];
  // No more than the launcher has bound this rank to.
  return std::clamp(platform::machine_cores() / team.local_seat().ranks, 1, platform::allowed_cores());
}

std::string device_names(Device const& device, Team const& team) {
  std::vector<std::string> const each = team.texts({device.info().name});
  std::set<std::string> const names(each.begin(), each.end());
  return joined({names.begin(), names.end()}, " and ");
}

}  // namespace slipface
