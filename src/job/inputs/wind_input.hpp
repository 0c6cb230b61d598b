#pragma once

#include "base/reporter.hpp"
#include "io/raster/raster.hpp"
#include "parameters/settings.hpp"
#include "wind/record.hpp"

namespace slipface {

/// Reads --wind-record, says how it was taken, and turns it to a map that has a north of its own.
[[nodiscard]] WindRecord read_wind_over(RasterHeader const& map, Settings const& settings,
                                        Reporter const& reporter);

}  // namespace slipface
