#include <nlohmann/json.hpp>

#include "command.hpp"
#include "grid/statistics.hpp"
#include "io/raster/parameters.hpp"

namespace slipface::cli {
namespace {

int describe_file(Settings const& settings, Console& console) {
  Heightmap const map = read_heightmap(settings[param::input], read_options_of(settings));
  RasterHeader const& header = map.header;
  Statistics const range = statistics_of(map.heights);
  SlopeSpread const slopes = slope_spread(map.heights, map.cell);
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
  auto const line = [&](std::string_view label, std::string const& value) {
    text += fmt::format("{:<11}{}\n", label, value);
  };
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
  return 0;
}

}  // namespace

Command info_command() {
  return {"info", "Say how a file is read", "slipface info terrain.png --height-scale 120 --world-size 500",
          describe_file};
}

}  // namespace slipface::cli
