#pragma once

#include "io/wind/columns.hpp"

namespace slipface::wind_table {

/// These take the lines after the header.
[[nodiscard]] WindRecord read_series(std::vector<Line> const& rows, Columns const& columns, char separator);
[[nodiscard]] WindRecord read_rose(std::vector<Line> const& rows, Columns const& columns, char separator);
/// This takes them all.
[[nodiscard]] WindRecord read_epw(std::vector<Line> const& lines, WindUnit unit);

}  // namespace slipface::wind_table
