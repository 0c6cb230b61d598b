#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "command.hpp"
#include "grid/statistics.hpp"
#include "io/raster/parameters.hpp"
#include "io/wind/wind_files.hpp"
#include "scene/parameters.hpp"

namespace slipface::cli {
namespace {

std::string labelled(std::string_view label, std::string const& value) {
  return fmt::format("{:<11}{}\n", label, value);
}

void describe_wind(WindRecord const& record, Settings const& settings, Console& console) {
  WindSummary const wind = summary_of(record, settings[param::gravity], settings[param::density]);
  for (auto const& warning : record.warnings)
    console.warn(fmt::format("{}: {}.", settings[param::input].string(), warning));
  std::string text = labelled("format", record.format);
  text += labelled("unit", std::string(name_of(record.unit)));
  text += labelled("readings", fmt::format("{}{}", wind.readings,
                                           record.is_timed ? " over " + time_in_words(wind.seconds) : ""));
  text += labelled("speed", fmt::format("mean {:.3g} m/s, at most {:.3g}", wind.mean_speed, wind.top_speed));
  text += labelled("calms", fmt::format("{}, and {} more too weak to move sand", wind.calms, wind.weak));
  text += labelled("gaps", fmt::format("{}{}", wind.gaps,
                                       wind.gaps > 0 && record.is_timed
                                           ? ", " + time_in_words(wind.gap_seconds) + " in all"
                                           : ""));
  text += labelled("sand", fmt::format("{:.3g} m2 a year moves, {:.3g} of it net", wind.flux * seconds_a_year,
                                       wind.net_flux * seconds_a_year));
  text += labelled(
      "resultant",
      wind.resultant ? fmt::format("toward {:.1f} degrees: 0 is right, 90 is up", *wind.resultant) : "none");
  console.result({{"format", record.format},
                  {"readings", wind.readings},
                  {"seconds", record.is_timed ? Json(wind.seconds) : Json()},
                  {"mean_speed", wind.mean_speed},
                  {"max_speed", wind.top_speed},
                  {"calms", wind.calms},
                  {"too_weak", wind.weak},
                  {"gaps", wind.gaps},
                  {"gap_seconds", record.is_timed ? Json(wind.gap_seconds) : Json()},
                  {"flux_per_year", wind.flux * seconds_a_year},
                  {"net_flux_per_year", wind.net_flux * seconds_a_year},
                  {"resultant", wind.resultant ? Json(*wind.resultant) : Json()},
                  {"unit", name_of(record.unit)},
                  {"warnings", record.warnings}},
                 text);
}

void describe_map(Heightmap const& map, Settings const& settings, Console& console) {
  RasterHeader const& header = map.header;
  Statistics const range = statistics_of(map.heights);
  SlopeSpread const slopes = slope_spread(map.heights, map.cell, {map.header.size});
  auto const angle = [](double slope) { return degrees(std::atan(slope)); };
  auto const if_any = [&](double value) { return range.valid > 0 ? Json(value) : Json(); };
  std::vector<std::string> guesses = header.guesses;
  if (!header.cell && !header.placement.georeference && !settings.has(param::cell_size) &&
      !settings.has(param::world_size)) {
    guesses.emplace_back("the file gives no cell size, so it is 1; --cell-size or --world-size sets it");
  }
  for (auto const& warning : header.warnings)
    console.warn(fmt::format("{}: {}.", settings[param::input].string(), warning));

  std::string text;
  auto const line = [&](std::string_view label, std::string const& value) { text += labelled(label, value); };
  line("format", header.format);
  line("channels", joined(header.channels));
  line("size", fmt::format("{}x{} cells", header.size.width, header.size.height));
  line("cell size", fmt::format("{:.7g} by {:.7g}", map.cell.x, map.cell.y));
  line("heights", range.valid == 0
                      ? "none"
                      : fmt::format("{:.7g} to {:.7g}, mean {:.7g}", range.min, range.max, range.mean()));
  line("no data", fmt::format("{} cells", range.nodata));
  line("slopes", fmt::format("half under {:.1f} degrees, 90% under {:.1f}, 99% under {:.1f}, steepest {:.1f}",
                             angle(slopes.median), angle(slopes.percentile_90), angle(slopes.percentile_99),
                             angle(slopes.steepest)));
  for (auto const& guess : guesses) line("note", guess);
  for (auto const& [name, value] : header.settings) line("made with", fmt::format("{} {}", name, value));
  console.result({{"format", header.format},
                  {"channels", header.channels},
                  {"width", header.size.width},
                  {"height", header.size.height},
                  {"min", if_any(range.min)},
                  {"max", if_any(range.max)},
                  {"mean", if_any(range.mean())},
                  {"nodata", range.nodata},
                  {"cell_size", {map.cell.x, map.cell.y}},
                  {"height_scale", map.height_scale},
                  {"georeferenced", header.placement.georeference.has_value()},
                  {"slope_degrees",
                   {{"median", angle(slopes.median)},
                    {"p90", angle(slopes.percentile_90)},
                    {"p99", angle(slopes.percentile_99)},
                    {"max", angle(slopes.steepest)}}},
                  {"guesses", guesses},
                  {"warnings", header.warnings},
                  {"settings", header.settings}},
                 text);
}

int describe_file(Settings const& settings, Console& console) {
  Path const path = settings[param::input];
  WindLikeness const likeness = names_tile_set(path) ? WindLikeness::none : wind_likeness(path);
  try {
    if (likeness != WindLikeness::certain) {
      describe_map(read_heightmap(path, read_options_of(settings)), settings, console);
      return 0;
    }
  } catch (InputError const&) {
    if (likeness == WindLikeness::none) throw;
  }
  describe_wind(read_wind_record(path, settings.find(param::wind_unit)), settings, console);
  return 0;
}

}  // namespace

Command info_command() {
  return {"info", "Say how a heightmap or a wind record is read",
          "slipface info terrain.png --height-scale 120 --world-size 500", describe_file};
}

}  // namespace slipface::cli
