#include <nlohmann/json.hpp>

#include "base/error.hpp"
#include "command.hpp"
#include "grid/statistics.hpp"
#include "io/animation/animation.hpp"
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

void describe_scene(Path const& path, Console& console) {
  std::unique_ptr<Animation> const animation = open_animation(path, 1 / Settings()[param::fps]);
  SceneContents const contents = animation->contents();
  if (contents.objects.empty())
    throw InputError("{} has no mesh with faces.\nExport it again with its meshes.", path.string());
  std::vector<std::string> warnings = contents.warnings;
  std::string text = labelled("format", contents.format);
  text +=
      labelled("unit", contents.metres_a_unit
                           ? fmt::format("{:.7g} m, with {} up", *contents.metres_a_unit, contents.up_axis)
                           : "not stated, nor is the up axis; see --collider-scale and --collider-up");
  Json objects = Json::array();
  std::vector<int> sound;
  for (auto const& [name, aliases, triangles, deformers, fault] : contents.objects) {
    if (fault.empty()) sound.push_back(static_cast<int>(objects.size()));
    if (!fault.empty())
      warnings.push_back(fmt::format("\"{}\" {}", name, fault.substr(0, fault.find(".\n"))));
    objects.push_back({{"name", name}, {"triangles", triangles}, {"deformers", deformers}});
    text += labelled("object", fmt::format("{}: {} triangles{}{}", name, triangles,
                                           deformers.empty() ? "" : ", ", joined(deformers)));
  }
  Json clips = Json::array();
  for (auto const& [name, first, last] : contents.clips) {
    clips.push_back({{"name", name}, {"start", first}, {"end", last}});
    text += labelled("clip", fmt::format("{}: {:.6g} to {:.6g} s", name, first, last));
  }
  animation->choose(sound, {});
  Mesh const mesh = animation->at(0);
  Box box;
  for (Point const& vertex : mesh.vertices.empty() ? std::vector<Point>(1) : mesh.vertices) box.add(vertex);
  Point const size = box.extent();
  if (!std::isfinite(squared_length(size))) fail_scene(path, "it puts a vertex at no finite place");
  text += labelled("size", fmt::format("{:.5g} right, {:.5g} up and {:.5g} down the picture, at rest",
                                       size[0], size[1], size[2]));
  text += labelled("corner", fmt::format("{:.5g},{:.5g},{:.5g}", box.low[0], box.low[1], box.low[2]));
  double const seconds = contents.clips.empty() ? 0 : contents.clips[0].last;
  text += labelled("length", contents.clips.empty() ? "it stands still" : fmt::format("{:.6g} s", seconds));
  for (auto const& warning : warnings) console.warn(fmt::format("{}: {}.", path.string(), warning));
  console.result({{"format", contents.format},
                  {"metres_per_unit", contents.metres_a_unit ? Json(*contents.metres_a_unit) : Json()},
                  {"up_axis", contents.metres_a_unit ? Json(std::string(1, contents.up_axis)) : Json()},
                  {"objects", objects},
                  {"clips", clips},
                  {"triangles", mesh.triangles.size()},
                  {"size", size},
                  {"min", box.low},
                  {"max", box.high},
                  {"seconds", seconds},
                  {"warnings", warnings}},
                 text);
}

int describe_file(Settings const& settings, Console& console) {
  Path const path = settings[param::input];
  if (is_mesh(path)) {
    describe_scene(path, console);
    return 0;
  }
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
  return {"info", "Say how a heightmap, a scene or a wind record is read",
          "slipface info terrain.png --height-scale 120 --world-size 500", describe_file};
}

}  // namespace slipface::cli
