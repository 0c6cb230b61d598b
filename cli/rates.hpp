#pragma once

#include "console.hpp"
#include "tools/bench/bench.hpp"

namespace slipface::cli {

/// Adds the table of rates to a result, in both its forms.
void add_rates(BenchResult const& result, Settings const& settings, Json& object, std::string& text);

/// The counts of a cost, as members for its object.
[[nodiscard]] Json traffic_of(Cost const& cost);

}  // namespace slipface::cli
