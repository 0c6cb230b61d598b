#pragma once

#include "base/reporter.hpp"
#include "engine/tuning.hpp"
#include "solver/model.hpp"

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
};

/// The first of `candidates` that is fit, with a warning for each before it. Each check is made once for a
/// driver. Under --schedule auto a device that fails on its usual schedule may still pass on two-pass.
[[nodiscard]] Workbench open_workbench(std::vector<DeviceInfo> const& candidates, Tuning wanted,
                                       Workload workload, Reporter const& reporter);
/// Among the devices that the settings allow.
[[nodiscard]] Workbench open_workbench(Settings const& settings, Model const* model, Reporter const& reporter,
                                       Team const& team = {});

/// The ranks of one machine take turns among its best GPUs.
[[nodiscard]] std::vector<DeviceInfo> in_order_for(Seat seat, std::vector<DeviceInfo> candidates);
/// Of the devices of all ranks, each once.
[[nodiscard]] std::string device_names(Device const& device, Team const& team);

/// How many threads a rank may keep busy: --threads, or else its share of the machine's cores.
[[nodiscard]] int threads_for(Settings const& settings, Team const& team);

}  // namespace slipface
