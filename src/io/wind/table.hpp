#pragma once

// What the readers of wind records share: lines, fields, and the names and units of columns.

#include <fmt/core.h>

#include <optional>
#include <string>
#include <vector>

#include "wind/record.hpp"

namespace slipface::wind_table {

/// A line that is not blank, which must not outlive the file's text and name.
struct Line {
  std::string_view file;
  std::size_t number = 0;
  std::string_view text;
  /// The file stops in it, with no line end.
  bool is_unfinished = false;

  [[nodiscard]] bool is_comment() const { return text.starts_with('#') || text.starts_with("\"#"); }
  /// A space for runs of blanks.
  [[nodiscard]] char separator() const;
  /// Trimmed, and without their quotes.
  [[nodiscard]] std::vector<std::string> fields(char separator) const;
  [[noreturn]] void refuse(std::string_view cause, std::string_view fix) const;
};

[[nodiscard]] std::vector<Line> lines_of(std::string const& text, std::string const& name);

struct Columns {
  std::optional<std::size_t> time, speed, direction, share;
  /// Metres a second for one of the speed's units.
  double speed_unit = 1;
  std::size_t count = 0;
};

/// Unset if the line names neither a speed nor a direction.
[[nodiscard]] std::optional<Columns> columns_in(Line const& line);
[[nodiscard]] bool names_wind(Line const& line);

/// With a decimal point or comma. Unset for anything else.
[[nodiscard]] std::optional<double> number_in(std::string field);
/// A row's wind, which lasts no time yet.
[[nodiscard]] Blow blow_in(Line const& line, std::string const& speed, double unit,
                           std::string const& direction);

/// These take the lines after the header.
[[nodiscard]] WindRecord read_series(std::vector<Line> const& rows, Columns const& columns, char separator);
[[nodiscard]] WindRecord read_rose(std::vector<Line> const& rows, Columns const& columns, char separator);
/// This takes them all.
[[nodiscard]] WindRecord read_epw(std::vector<Line> const& lines);

/// Refuses a row that has other fields than its header.
[[nodiscard]] std::vector<std::string> row_of(Line const& line, Columns const& columns, char separator);

}  // namespace slipface::wind_table
