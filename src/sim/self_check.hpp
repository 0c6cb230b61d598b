#pragma once

#include "base/reporter.hpp"
#include "models/trial.hpp"

namespace slipface {

/// The checksum of a small scene with a moving collider and a ball, and of the pressure under it.
[[nodiscard]] std::uint64_t contact_checksum(Device& device, Model const& model, Tuning tuning);
/// When a contact kernel changes, the tests in tests/kernels_test.cpp print the new value.
inline constexpr std::uint64_t reference_contact_checksum = 8573946069076815980U;
/// The same under `avalanche`, whose clock it tests too.
inline constexpr std::uint64_t reference_momentum_checksum = 13126481309345811501U;

/// The same under `dunes`, with weathering.
inline constexpr std::uint64_t reference_wind_checksum = 8520650906438534711U;

struct CheckResult {
  std::string name;
  bool passes = false;
  /// Why not, where more is known.
  std::string cause;
};

/// Whether that scene gives its checksum under the model, or under `sand` for one that has no clock.
[[nodiscard]] bool contacts_pass_on(Device& device, Model const& model, Tuning tuning);

/// Probes the arithmetic, and runs every model's trials and then contact, on exactly that schedule.
[[nodiscard]] std::vector<CheckResult> check_device(Device& device, Tuning tuning, Reporter const& reporter);

}  // namespace slipface
