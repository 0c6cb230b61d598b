#include "job/inputs/wind_input.hpp"

#include "io/raster/parameters.hpp"
#include "io/wind/wind_files.hpp"
#include "solver/parameters.hpp"

namespace slipface {

WindRecord read_wind_over(RasterHeader const& map, Settings const& settings, Reporter const& reporter) {
  Path const path = settings[param::wind_record];
  WindRecord record = read_wind_record(path, settings.find(param::wind_unit));
  reporter.note(fmt::format("{}: {}, with speeds in {}.", path.filename().string(), record.format,
                            name_of(record.unit)));
  for (auto const& warning : record.warnings) reporter.warn(fmt::format("{}: {}.", path.string(), warning));

  auto const& place = map.placement.georeference;
  auto const cell = place && place->is_placed(map.size) ? place->native_cell() : std::nullopt;
  if (!place || !cell) return record;
  auto const& steps = place->transform;
  double const row = settings[param::flip_y] ? -cell->y : cell->y;
  Heading const east{steps[1] / cell->x, steps[2] / row};
  Heading const north{steps[4] / cell->x, steps[5] / row};
  if (east == Heading{1, 0} && north == Heading{0, -1}) return record;
  turn_to_picture(record, east, north);
  reporter.note("North is not at the top of the map, so the record's directions are turned to match.");
  return record;
}

}  // namespace slipface
