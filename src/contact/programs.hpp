// The OpenCL programs of contact.
#pragma once

#include "device/device.hpp"

namespace slipface::contact {

/// The size of the work-groups of `Workspace::launch`. A processor runs a group as a loop, and builds a group
/// of one much sooner.
[[nodiscard]] inline int group_size_on(DeviceInfo const& device) {
  return device.kind == DeviceKind::cpu ? 1 : 64;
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
