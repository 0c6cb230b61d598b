#pragma once

// When the rows of a record were taken, and how long each holds.

#include "io/wind/columns.hpp"

namespace slipface::wind_table {

/// A row's time as one text, whichever columns it is spread over.
[[nodiscard]] std::string time_text(std::vector<std::string> const& fields, Columns const& columns);

/// In seconds, for each row. Refuses times that go back, and those that repeat unless they `may_repeat`.
[[nodiscard]] std::vector<double> times_of(std::vector<Line> const& rows,
                                           std::vector<std::string> const& texts, Provider provider,
                                           bool may_repeat);

/// For each of some rising times, the interval at which readings are being taken there.
[[nodiscard]] std::vector<double> usual_intervals(std::vector<double> const& times);

}  // namespace slipface::wind_table
