#pragma once

#include "solver/clock.hpp"

namespace slipface {

/// The clock of `avalanche`. A stride is a few steps that are as long as the fastest sand allows. That is
/// found in whole numbers, between the same steps on every schedule.
extern ClockKind const sliding_clock;

/// The rule's unit of time, in seconds: the root of a cell's shorter side over gravity.
[[nodiscard]] inline double time_unit(Sandbox const& sandbox) {
  return sandbox.cell.shorter() / sandbox.speed_unit();
}

}  // namespace slipface
