#pragma once

#include "sim/process.hpp"

namespace slipface {

[[nodiscard]] Model const& sand_model();
[[nodiscard]] Model const& sandpile4_model();
[[nodiscard]] Model const& sandpile8_model();
[[nodiscard]] Model const& gradient_model();
[[nodiscard]] Model const& avalanche_model();
[[nodiscard]] Model const& dunes_model();

/// A model's whole list of processes: those that every model has, with its `own` before contact and the
/// `last` after it.
[[nodiscard]] std::vector<ProcessKind const*> with_common_processes(
    std::vector<ProcessKind const*> const& own = {}, std::vector<ProcessKind const*> const& last = {});

}  // namespace slipface
