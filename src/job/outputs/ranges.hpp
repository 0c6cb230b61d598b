// The ranges of values that 16-bit files hold.
#pragma once

#include "job/inputs/inputs.hpp"

namespace slipface {

/// What 0 and 65535 stand for in each layer, by its name.
using LayerRanges = std::map<std::string, Range>;

/// For a 16-bit sequence. It does not depend on the frames asked for.
[[nodiscard]] Range range_of(Layer const& layer, Settings const& settings, Inputs const& inputs);

/// Says how to read 16-bit layers back.
void report_ranges(LayerRanges const& ranges, Inputs const& inputs, Reporter const& reporter);
void warn_of_unmarked_cells(Reporter const& reporter);
void report_clipping(std::size_t clipped, Reporter const& reporter);

}  // namespace slipface
