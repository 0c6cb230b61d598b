#include "checks/workbench.hpp"

#include "base/error.hpp"
#include "base/text.hpp"
#include "base/trace.hpp"
#include "checks/arithmetic.hpp"
#include "checks/self_check.hpp"
#include "engine/kernel_files.hpp"
#include "platform/machine.hpp"
#include "platform/restart.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// The first line of the message, without its full stop.
std::string cause_of(Error const& error) {
  std::string const message = error.what();
  return message.substr(0, message.find(".\n"));
}

/// A test that a device must pass, once for each driver.
struct Check {
  std::string name;
  /// Returns why it fails, or nothing.
  std::function<std::string()> test;
  std::function<Programs()> programs;

  [[nodiscard]] std::string key(DeviceInfo const& info) const {
    return fmt::format("{} {} {} {} {}", SLIPFACE_VERSION, kernels_digest(), info.local_memory_bytes,
                       info.max_group_size, name);
  }

  /// What `test` returns, or throws. Empty if it passes, or has on this driver before.
  [[nodiscard]] std::string flaw_on(Device const& device) const {
    std::string flaw;
    auto const passes = [&] {
      TraceSpan const span(device.trace(), {"host", "check", "check " + name});
      return (flaw = test()).empty();
    };
    try {
      return passes_once(device.info(), key(device.info()), passes) ? "" : flaw;
    } catch (Error const& error) {
      if (!drivers_are_usable()) throw;
      // A device that computes wrongly can make any check in a trial fail.
      return cause_of(error);
    }
  }
};

Check arithmetic_check(Device& device) {
  return {"arithmetic", [&device] { return arithmetic_flaw(device); },
          [] { return Programs{arithmetic_program()}; }};
}

Check schedule_check(Device& device, Tuning tuning, Workload const& workload) {
  Model const* const model = workload.model;
  // The further trials need programs of their own. On a CPU those would triple the time of a first run.
  bool const thorough = device.info().kind != DeviceKind::cpu;
  bool const contacts = thorough && workload.has_contacts;
  std::vector<ReferenceTrial> trials{{model, false, workload.has_contacts}};
  if (thorough) trials.push_back({model, true});
  auto const test = [=, &device] {
    bool const passes =
        std::ranges::all_of(trials,
                            [&](ReferenceTrial const& trial) { return trial.passes_on(device, tuning); }) &&
        (!thorough || patches_pass_on(device, *model, tuning)) &&
        (!contacts || contacts_pass_on(device, *model, tuning));
    return passes ? "" : "it gave a wrong result";
  };
  auto const programs = [=, &device] {
    Programs all;
    for (ReferenceTrial const& trial : trials)
      std::ranges::move(trial.programs(device.info(), tuning), std::back_inserter(all));
    return all;
  };
  return {fmt::format("{} on {}{}{}", model->name, name_of(tuning.schedule), thorough ? ", thoroughly" : "",
                      contacts ? ", with contact" : ""),
          test, programs};
}

/// Builds the programs of the job and of its checks all at once, which keeps more cores busy than one after
/// the other.
void build_together(Workbench const& bench, Workload const& workload, std::vector<Check> const& checks) {
  DeviceInfo const& info = bench.device->info();
  if (std::ranges::all_of(checks, [&](Check const& check) { return has_passed(info, check.key(info)); }))
    return;
  try {
    Programs programs = workload.programs ? workload.programs(info, bench.tuning) : Programs();
    for (Check const& check : checks) {
      if (!has_passed(info, check.key(info)))
        std::ranges::move(check.programs(), std::back_inserter(programs));
    }
    bench.device->build_ahead(programs);
  } catch (Error const&) {
    // The schedule does not suit the device or the scene, which the check or the job will report.
  }
}

ScheduleKind first_choice(DeviceInfo const& info, Workload const& workload, Reporter const& reporter) {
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
std::string try_device(Workbench& bench, DeviceInfo const& info, Workload const& workload,
                       Reporter const& reporter) {
  if (!info.flaw.empty()) return info.flaw;
  try {
    bench.device = std::make_unique<Device>(info, workload.trace, threads_of(bench.tuning));
  } catch (DeviceError const& error) {
    return cause_of(error);
  }
  Device& device = *bench.device;
  ScheduleKind& schedule = bench.tuning.schedule;
  bool const may_fall_back = schedule == ScheduleKind::automatic;
  if (may_fall_back) schedule = first_choice(info, workload, reporter);
  std::vector checks{arithmetic_check(device)};
  if (workload.model != nullptr) checks.push_back(schedule_check(device, bench.tuning, workload));
  build_together(bench, workload, checks);
  std::string flaw = checks.front().flaw_on(device);
  if (!flaw.empty() || workload.model == nullptr) return flaw;

  flaw = checks.back().flaw_on(device);
  if (flaw.empty()) return {};
  flaw = fmt::format("{} failed its self-check: {}", name_of(schedule), flaw);
  if (!may_fall_back) return flaw;
  schedule = ScheduleKind::two_pass;
  if (std::string const again = schedule_check(device, bench.tuning, workload).flaw_on(device);
      !again.empty())
    return fmt::format("{}; so did two-pass: {}", flaw, again);
  reporter.warn(fmt::format("using the slower two-pass schedule, because {}.", flaw));
  return {};
}

/// The first of `candidates` that is fit, with a warning for each before it.
Workbench first_fit(std::vector<DeviceInfo> const& candidates, Settings const& settings,
                    Workload const& workload, Reporter const& reporter) {
  Tuning const wanted = tuning_of(settings);
  for (std::size_t i = 0;; ++i) {
    DeviceInfo const& info = candidates.at(i);
    Workbench bench{.tuning = wanted};
    std::string const flaw = try_device(bench, info, workload, reporter);
    if (flaw.empty()) {
      bool const is_discrete_gpu = info.kind == DeviceKind::gpu && !info.shares_host_memory;
      if (is_discrete_gpu || lower_case(settings[param::device]) != "auto") return bench;
      for (std::string const& reason : missing_gpus(list_devices()))
        reporter.warn(fmt::format("{} Or give --device {} to stay on {}.", reason, info.index, info.name));
      return bench;
    }
    if (i + 1 == candidates.size()) {
      throw DeviceError("{} cannot be used: {}.\nUpdate its driver, or choose another --device{}.", info.name,
                        flaw, wanted.schedule == ScheduleKind::automatic ? "" : " or --schedule");
    }
    reporter.warn(fmt::format("passing over {}: {}.", info.name, flaw));
  }
}

}  // namespace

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

Workbench open_workbench(Settings const& settings, Workload const& workload, Reporter const& reporter,
                         Team const& team) {
  if (team.alone()) return first_fit(devices_of(settings), settings, workload, reporter);
  Settings own = settings;
  own.set(param::threads, threads_for(settings, team));
  std::vector<std::string> warnings;
  Workbench bench = first_fit(in_order_for(team.local_seat(), devices_of(own)), own, workload,
                              {.warn = [&](std::string const& text) { warnings.push_back(text); }});
  int rank = 0;
  for (std::string const& text : team.texts({joined(warnings, "\n")})) {
    if (!text.empty()) reporter.warn(fmt::format("on rank {}, {}", rank, text));
    ++rank;
  }
  return bench;
}

Workload workload_of(Scene const& scene, std::set<Plane const*> const& extras, std::shared_ptr<Trace> trace) {
  return {&scene.model(), scene.settings().has("collider") || scene.settings().has("ball"), std::move(trace),
          [&scene, extras](DeviceInfo const& device, Tuning tuning) {
            return Simulation::foreseen_programs(device, scene, tuning, extras);
          }};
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
