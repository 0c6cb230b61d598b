// Rows of direction, speed and share.

#include <algorithm>
#include <cmath>

#include "io/wind/readers.hpp"

namespace slipface::wind_table {
namespace {

/// How far a number may be from what was rounded to it.
double rounding_of(std::string const& number) {
  std::size_t const mark = number.find_first_of(".,");
  std::size_t const end = std::min(number.find_first_of("eE"), number.size());
  return mark < end ? 0.5 * std::pow(0.1, end - mark - 1) : 0.5;
}

}  // namespace

WindRecord read_rose(std::vector<Line> const& rows, Columns const& columns, char separator) {
  WindRecord record{"wind rose", {}, false};
  double total = 0;
  double rounding = 0;
  for (Line const& row : rows) {
    std::vector<std::string> const fields = row_of(row, columns.count, separator);
    std::string text = fields[columns.share.value()];
    if (text.ends_with('%')) text.pop_back();
    auto const share = number_in(text);
    if (!share || *share < 0 || *share > 100) {
      row.refuse(fmt::format("the share \"{}\" is no number from 0 to 100", text),
                 "A rose has direction, speed and share on each row; other tables need a header");
    }
    Blow blow =
        blow_in(row, fields[columns.speed.value()], columns.speed_unit(), fields[columns.direction.value()]);
    total += blow.seconds = *share;
    rounding += rounding_of(text);
    record.blows.push_back(blow);
  }
  double const whole = total < 10 ? 1 : 100;
  if (std::abs(total - whole) > std::clamp(rounding, 0.002 * whole, 0.02 * whole)) {
    rows.back().refuse(
        fmt::format("the shares add up to {:.4g}, not to 1 or 100, so the rose may be cut short", total),
        "Complete it, and give calms a row with a speed of 0");
  }
  for (Blow& blow : record.blows) blow.seconds /= total;
  return record;
}

}  // namespace slipface::wind_table
