#pragma once

#include "base/reporter.hpp"
#include "solver/solver.hpp"

namespace slipface {

enum class SettleMethod { multigrid, steps };
template <>
inline constexpr auto names_of<SettleMethod> = name_list("multigrid", "steps");

namespace param {

inline constexpr Group settling_group{"Settling", 20, "settle"};

inline Parameter<SettleMethod> const method{
    {.name = "method",
     .group = &settling_group,
     .help = "multigrid is far faster; steps ends exactly where `run` would be",
     .usual = "multigrid"},
    takes::choice<SettleMethod>()};

inline Parameter<int> const max_steps{{.name = "max-steps",
                                       .group = &settling_group,
                                       .help = "give up, with exit code 5, after so many full-size steps",
                                       .usual = "100000000"},
                                      takes::integer(0, INT32_MAX)};

}  // namespace param

struct Settled {
  Field<Quanta> heights;
  Ledger ledger{};
  /// On the full-size grid.
  std::uint32_t steps = 0;
  bool at_rest = false;
};

/// Refuses a model that has no rest.
void check_settles(Settings const& settings);
/// The method asked for, or steps where multigrid cannot give their result.
[[nodiscard]] SettleMethod settle_method(Settings const& settings);

/// Runs a sandbox without sources until no cell is unstable, or the steps run out.
[[nodiscard]] Settled settle(Device& device, Sandbox box, Tuning tuning, Reporter const& reporter = {});

}  // namespace slipface
