#pragma once

#include "models/solver.hpp"

namespace slipface {

enum class SettleMethod { multigrid, steps };
template <>
inline constexpr auto names_of<SettleMethod> = name_list("multigrid", "steps");

struct SettleSettings {
  SettleMethod method = SettleMethod::multigrid;
  /// On the full-size grid.
  std::uint32_t max_steps = 100'000'000;
};

struct Settled {
  Field<Quanta> heights;
  Ledger ledger;
  /// On the full-size grid.
  std::uint32_t steps = 0;
  bool at_rest = false;
};

/// Runs a scene without sources until no cell is unstable, or the steps run out. Sedimentation needs
/// SettleMethod::steps.
[[nodiscard]] Settled settle(Device& device, Scene scene, Tuning tuning, SettleSettings settings);

}  // namespace slipface
