#pragma once

#include "base/reporter.hpp"
#include "engine/tuning.hpp"
#include "scene/scene.hpp"

namespace slipface {

/// A device that has shown that it gives the right bytes, and the schedule on which it did.
struct Workbench {
  std::unique_ptr<Device> device;
  Tuning tuning;
};

/// What a job is going to ask of a device.
struct Workload {
  /// Null for a job that moves no sand.
  Model const* model = nullptr;
  bool has_contacts = false;
  /// Null unless the job is profiled.
  std::shared_ptr<Trace> trace;
  /// Its programs, if they are known. They are built beside those of the checks.
  std::function<Programs(DeviceInfo const& device, Tuning tuning)> programs;
};

/// That of a simulation of the scene, which must outlive the result. `extras` are the planes for its layers.
[[nodiscard]] Workload workload_of(Scene const& scene, std::set<Plane const*> const& extras,
                                   std::shared_ptr<Trace> trace);

/// The best device that the settings allow and that is fit, with a warning for each GPU that is passed over.
/// Each check is made once for a driver. Under --schedule auto a device that fails on its usual schedule may
/// still pass on two-pass.
[[nodiscard]] Workbench open_workbench(Settings const& settings, Workload const& workload,
                                       Reporter const& reporter, Team const& team = {});

/// The ranks of one machine take turns among its best GPUs.
[[nodiscard]] std::vector<DeviceInfo> in_order_for(Seat seat, std::vector<DeviceInfo> candidates);
/// Of the devices of all ranks, each once.
[[nodiscard]] std::string device_names(Device const& device, Team const& team);

/// How many threads a rank may keep busy: --threads, or else its share of the machine's cores.
[[nodiscard]] int threads_for(Settings const& settings, Team const& team);

}  // namespace slipface
