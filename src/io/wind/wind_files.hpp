#pragma once

// Wind records: a CSV of times, an EnergyPlus weather file, or a rose. In all of them a direction is where
// the wind comes from, clockwise from north, which is up. What is ambiguous or cut short is an InputError.

#include "base/files.hpp"
#include "wind/record.hpp"

namespace slipface {

/// A `unit` overrules the file's.
[[nodiscard]] WindRecord read_wind_record(Path const& path, std::optional<WindUnit> unit = {});
/// `name` is for messages.
[[nodiscard]] WindRecord parse_wind_record(std::string bytes, std::string const& name,
                                           std::optional<WindUnit> unit = {});

enum class WindLikeness {
  none,
  /// Rows of three numbers, which may as well be the points of a heightmap.
  possible,
  certain
};

/// From the start of a file.
[[nodiscard]] WindLikeness wind_likeness(Path const& path);

}  // namespace slipface
