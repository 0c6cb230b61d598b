#pragma once

#include "device/device.hpp"
#include "parameters/settings.hpp"
#include "parameters/values.hpp"
#include "platform/machine.hpp"

namespace slipface {

enum class ScheduleKind { automatic, two_pass, strips, tiles };
template <>
inline constexpr auto names_of<ScheduleKind> = name_list("auto", "two-pass", "strips", "tiles");

enum class Storage { automatic, whole, patches };
template <>
inline constexpr auto names_of<Storage> = name_list("auto", "whole", "patches");

/// How the work is done. Nothing here changes a result.
struct Tuning {
  ScheduleKind schedule = ScheduleKind::automatic;
  /// 0 for as many as the device has.
  int threads = 0;
  /// How many cells `strips` takes at a time: 1, 8, 16, or under PoCL 32. 0 for what suits the device.
  int lanes = 0;
  Storage storage = Storage::automatic;
};

namespace param {

inline constexpr Group device_group{"Device (never changes the result)", 90,
                                    "run settle pressure devices bench"};

inline Parameter<std::string> const device{
    {.name = "device",
     .group = &device_group,
     .help = "auto, gpu, cpu, an index, or part of a name from `slipface devices`",
     .usual = "auto"},
    takes::words("NAME")};

inline Parameter<ScheduleKind> const schedule{{.name = "schedule",
                                               .group = &device_group,
                                               .help = "the order in which cells are visited",
                                               .usual = "auto"},
                                              takes::choice<ScheduleKind>()};

inline Parameter<Storage> const storage{
    {.name = "storage",
     .group = &device_group,
     .help = "keep the whole map on the device, or only the patches in which sand moves",
     .usual = "auto",
     .commands = "run"},
    takes::choice<Storage>()};

inline Parameter<int> const threads{{.name = "threads",
                                     .group = &device_group,
                                     .help = "how many threads simulate on a CPU, build kernels and write",
                                     .usual_words = "0, for all"},
                                    takes::integer(0, 1024)};

}  // namespace param

[[nodiscard]] inline Tuning tuning_of(Settings const& settings) {
  return {settings[param::schedule], settings[param::threads], 0, settings[param::storage]};
}

/// How many threads the host may keep busy.
[[nodiscard]] inline int threads_of(Tuning tuning) {
  return tuning.threads > 0 ? tuning.threads : platform::allowed_cores();
}

/// Those that --device allows, the best first.
[[nodiscard]] inline std::vector<DeviceInfo> devices_of(Settings const& settings) {
  return devices_named(list_devices(settings[param::threads]), settings[param::device]);
}

}  // namespace slipface
