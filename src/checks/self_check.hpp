#pragma once

#include "base/reporter.hpp"
#include "solver/trial.hpp"

namespace slipface {

/// The checksum of a small scene with a moving collider and a ball, and of the pressure under it.
[[nodiscard]] std::uint64_t contact_checksum(Device& device, Model const& model, Tuning tuning);
struct CheckResult {
  std::string name;
  bool passes = false;
  /// Why not, where more is known.
  std::string cause;
};

/// Whether that scene gives its checksum under the model, or under `sand` for one that has no contact trial
/// of its own.
[[nodiscard]] bool contacts_pass_on(Device& device, Model const& model, Tuning tuning);

/// Whether a small scene comes out the same on a board in patches as on a whole one. True where the model or
/// the schedule has no such boards.
[[nodiscard]] bool patches_pass_on(Device& device, Model const& model, Tuning tuning, Settings settings = {});

/// Probes the arithmetic, and runs every model's trials and then contact, on exactly that schedule.
[[nodiscard]] std::vector<CheckResult> check_device(Device& device, Tuning tuning, Reporter const& reporter);

}  // namespace slipface
