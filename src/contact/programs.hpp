// The OpenCL programs of contact.
#pragma once

#include "device/device.hpp"

namespace slipface::contact {

/// Whether the device is a processor whose driver runs a work-group as a loop. It builds a group of one much
/// sooner.
[[nodiscard]] inline bool loops_over_groups(DeviceInfo const& device) {
  return device.kind == DeviceKind::cpu && device.is_pocl();
}
/// The size of the work-groups of `Workspace::launch`.
[[nodiscard]] inline int group_size_on(DeviceInfo const& device) {
  return loops_over_groups(device) ? 1 : 64;
}

/// The kernels that work out what happens to the sand. They are the same with colour and without, so giving a
/// scene colour does not build them again.
[[nodiscard]] Program planning_program(DeviceInfo const& device);
/// The kernels that take sand and lay it down, and its colour with it.
[[nodiscard]] Program moving_program(DeviceInfo const& device, bool has_color);
/// The kernels that let sand slide on solids under a model without momentum.
[[nodiscard]] Program creep_program(DeviceInfo const& device);
[[nodiscard]] Program forces_program(DeviceInfo const& device);

}  // namespace slipface::contact
