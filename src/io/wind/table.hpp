#pragma once

// What the readers of wind records share: lines, fields, and the values in them.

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

  [[nodiscard]] bool is_comment() const;
  /// A space for runs of blanks.
  [[nodiscard]] char separator() const;
  /// Trimmed, and without their quotes.
  [[nodiscard]] std::vector<std::string> fields(char separator) const;
  [[noreturn]] void refuse(std::string_view cause, std::string_view fix) const;
};

[[nodiscard]] std::vector<Line> lines_of(std::string const& text, std::string const& name);

/// `list` has spaces between its words.
[[nodiscard]] bool is_among(std::string_view word, std::string_view list);
[[nodiscard]] bool is_missing(std::string const& field);
/// With a decimal point or comma. Unset for anything else.
[[nodiscard]] std::optional<double> number_in(std::string field);
/// A row's wind, which lasts no time yet.
[[nodiscard]] Blow blow_in(Line const& line, std::string const& speed, double unit,
                           std::string const& direction);

/// Refuses a row that has not the `count` of fields that its header has.
[[nodiscard]] std::vector<std::string> row_of(Line const& line, std::size_t count, char separator);

}  // namespace slipface::wind_table
