#pragma once

#include "sim/process.hpp"

namespace slipface {

[[nodiscard]] Model const& sand_model();
[[nodiscard]] Model const& sandpile4_model();
[[nodiscard]] Model const& sandpile8_model();
[[nodiscard]] Model const& gradient_model();
[[nodiscard]] Model const& avalanche_model();
[[nodiscard]] Model const& dunes_model();

/// A model's whole list of processes: its `own`, among those that every model has.
[[nodiscard]] std::vector<ProcessKind const*> with_common_processes(
    std::vector<ProcessKind const*> const& own);
/// That list for a model whose sand has no momentum.
[[nodiscard]] std::vector<ProcessKind const*> processes_without_momentum(
    std::vector<ProcessKind const*> own = {});

}  // namespace slipface
