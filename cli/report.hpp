#pragma once

#include "command.hpp"
#include "job/jobs.hpp"

namespace slipface::cli {

/// Prints what `run` and `settle` have to say at the end.
void report_result(Console& console, JobResult const& result, std::string const& headline);

}  // namespace slipface::cli
