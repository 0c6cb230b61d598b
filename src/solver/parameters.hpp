#pragma once

// The parameters that the models' rules use.

#include <cmath>

#include "parameters/settings.hpp"
#include "parameters/values.hpp"
#include "solver/materials.hpp"
#include "solver/model.hpp"
#include "wind/record.hpp"

namespace slipface {

/// Rounded to a float, since maths libraries differ in the last bit of a double.
[[nodiscard]] inline double slope_of(double angle_degrees) {
  return static_cast<float>(std::tan(radians(angle_degrees)));
}

/// As rise over run, whichever way it was given.
[[nodiscard]] double repose_slope(Settings const& settings);

/// Likewise, for sliding sand. Throws if it is steeper than repose.
[[nodiscard]] double stop_slope(Settings const& settings);
/// Whether the model's steps follow from the length of a frame; see ClockKind.
[[nodiscard]] bool keeps_time(Settings const& settings);
/// Where the start slope varies from cell to cell, the stop slope is (start - shift) / (1 + start * bend).
struct StopSlopes {
  double shift, bend;
};
[[nodiscard]] StopSlopes stop_slopes(Settings const& settings);
/// The height of an upright wall that just stands, over cohesion / (density * gravity), for that slope of
/// repose: 4 tan(45° + φ / 2), after Culmann.
[[nodiscard]] inline double wall_height_factor(double slope) {
  return 4 * (slope + std::sqrt(1 + slope * slope));
}
/// Of --material, or of --wetness where that is a number. With a map of wetness, those of dry sand.
[[nodiscard]] MaterialFacts material_of(Settings const& settings);

/// The time that a frame of the inputs covers, and that one of the output does; see --time-scale.
[[nodiscard]] double input_frame_seconds(Settings const& settings);
[[nodiscard]] double frame_seconds(Settings const& settings);
/// What a frame of the inputs lasts for a clip of animation. That differs under `dunes`, which is a time
/// lapse.
[[nodiscard]] double clip_frame_seconds(Settings const& settings);
/// A frame over --substeps. Under `dunes`, whose frames last days, it is what a step lasts on the screen.
[[nodiscard]] double substep_seconds(Settings const& settings);

/// Whether there is a wind that only tilts the ground that the sand feels, and carries none.
[[nodiscard]] bool wind_tilts_ground(Settings const& settings);

/// The model keeps time, or there are balls, which keep it under any model.
[[nodiscard]] Condition time_matters();
[[nodiscard]] Condition weight_matters();
[[nodiscard]] Condition wind_carries_sand();
[[nodiscard]] std::vector<std::pair<std::string_view, std::string>> material_defaults(
    Settings const& settings);
/// The default model: `avalanche` where something touches the sand, unless its substeps are given.
[[nodiscard]] std::vector<std::pair<std::string_view, std::string>> model_default(Settings const& settings);
[[nodiscard]] bool frame_time_is_recorded(Settings const& settings);
void check_supply(Settings const& settings);
/// "auto" where the solver picks them.
[[nodiscard]] std::string substeps_in_words(Settings const& settings);

namespace takes {
[[nodiscard]] KindOf<Model const*> model();
}

namespace param {

inline constexpr Group time_group{"Time", 20, "run"};
inline constexpr Group sand_group{"Sand", 30, "run settle"};
inline constexpr Group dunes_group{"Dunes", 35, "run"};
inline constexpr Group ground_group{"Ground", 40, "run settle"};
inline constexpr Group color_group{"Colour", 45, "run"};

inline Parameter<int> const substeps{
    {.name = "substeps",
     .group = &time_group,
     .help = "steps of the simulation in a frame; more is faster sand, except under avalanche and dunes",
     .usual = "20",
     .usual_words = "20; avalanche and dunes pick their own",
     .implies = model_default,
     .effect = Effect::sand,
     .recorded = always(),
     .record = substeps_in_words},
    takes::integer(1, 100'000'000)};

inline Parameter<double> const fps{
    {.name = "fps",
     .group = &time_group,
     .help = "frames a second, for headers and previews, and for the clock of avalanche and balls",
     .usual = "24",
     .effect = Effect::sand,
     .recorded = given("ball")},
    takes::number("R", 0.01, 10'000)};

inline Parameter<double> const frame_time{
    {.name = "frame-time",
     .group = &time_group,
     .help = "the time that a frame covers, for avalanche, dunes and balls: seconds, or a number with s, "
             "min, h, d or y",
     .usual_words = "1 / fps; about 100 steps under dunes",
     .needs = time_matters(),
     .effect = Effect::sand,
     .recorded = {frame_time_is_recorded},
     .record = [](Settings const& all) { return fmt::format("{}", input_frame_seconds(all)); }},
    takes::custom<double>("T", seconds_in, [](double const& seconds) { return fmt::format("{}", seconds); })};

inline Parameter<double> const time_scale{
    {.name = "time-scale",
     .group = &time_group,
     .help = "a frame covers this many frames of the inputs, and that much more time; 0.25 is slow motion",
     .usual = "1",
     .effect = Effect::sand},
    takes::number("S", 0.001, 1000)};

inline Parameter<Model const*> const model{
    {.name = "model",
     .group = &sand_group,
     .help = "the rule that moves the sand (avalanche to see it in motion, dunes for wind)",
     .usual = "sand",
     .usual_words = "sand; avalanche with a collider or a ball, unless --substeps is given",
     .effect = Effect::sand,
     .recorded = always()},
    takes::model()};

inline Parameter<double> const angle{
    {.name = "angle",
     .group = &sand_group,
     .help = "the angle of repose, in degrees",
     .usual = "34",
     .rival = "slope",
     .effect = Effect::sand,
     .recorded = always(),
     .record =
         [](Settings const& all) { return fmt::format("{:.5g}", degrees(std::atan(repose_slope(all)))); }},
    takes::number("DEG", 0.01, 89.9)};

inline Parameter<double> const slope{
    {.name = "slope",
     .group = &sand_group,
     .help = "the same, as rise over run",
     .rival = "angle",
     .effect = Effect::sand,
     .recorded = always(),
     .record = [](Settings const& all) { return fmt::format("{}", repose_slope(all)); }},
    takes::number("S", 1e-4, 1e3)};

inline Parameter<double> const stop_angle{
    {.name = "stop-angle",
     .group = &sand_group,
     .help = "the slope at which sliding sand stops, in degrees",
     .usual_words = "the angle less 3",
     .models = "avalanche",
     .check = [](Settings const& all) { static_cast<void>(stop_slope(all)); },
     .effect = Effect::sand,
     .recorded = always(),
     .record =
         [](Settings const& all) { return fmt::format("{:.7g}", degrees(std::atan(stop_slope(all)))); }},
    takes::number("DEG", 0.01, 89.9)};

inline Parameter<double> const drag{{.name = "drag",
                                     .group = &sand_group,
                                     .help = "a sliding layer of depth r at speed s slows by this times s * "
                                             "s / r; about 0.0025 for snow on a mountain",
                                     .usual = "0.04",
                                     .models = "avalanche",
                                     .effect = Effect::sand},
                                    takes::number("K", 0, 100)};

inline Parameter<Material> const material{
    {.name = "material",
     .group = &sand_group,
     .help = "sets the angles, density, cohesion and packing, unless other options do",
     .commands = "run settle pressure",
     .implies = material_defaults,
     .effect = Effect::sand},
    takes::choice<Material>()};

inline Parameter<double> const gravity{{.name = "gravity",
                                        .group = &sand_group,
                                        .help = "in world units a second squared",
                                        .usual = "9.81",
                                        .commands = "run settle pressure",
                                        .needs = weight_matters(),
                                        .effect = Effect::sand},
                                       takes::number("G", 1e-6, 1e6)};

inline Parameter<double> const transfer{{.name = "transfer",
                                         .group = &sand_group,
                                         .help = "the share of a repose step that moves at a time",
                                         .usual = "0.25",
                                         .models = "sandpile4 sandpile8",
                                         .effect = Effect::sand,
                                         .recorded = always()},
                                        takes::number("F", 0.001, 0.5)};

inline Parameter<double> const gradient_rate{{.name = "flow",
                                              .group = &sand_group,
                                              .help = "the share of a drop that moves at a time",
                                              .usual = "0.1",
                                              .models = "gradient",
                                              .effect = Effect::sand,
                                              .recorded = always()},
                                             takes::number("F", 0.001, 0.25)};

inline Parameter<double> const sedimentation{{.name = "sedimentation",
                                              .group = &sand_group,
                                              .help = "fill hollows with new sand",
                                              .usual = "0",
                                              .models = "sandpile8",
                                              .effect = Effect::sand,
                                              .recorded = always()},
                                             takes::number("S", 0, 8)};

inline Parameter<double> const wind{{.name = "wind",
                                     .group = &sand_group,
                                     .help = "where the wind blows to, in degrees: 0 is right, 90 is up",
                                     .usual_words = "none; 0 under dunes",
                                     .rival = "wind-record",
                                     .models = "sand sandpile4 sandpile8 avalanche dunes",
                                     .effect = Effect::sand},
                                    takes::number("DEG", -36000, 36000)};

inline Parameter<double> const wind_strength{{.name = "wind-strength",
                                              .group = &sand_group,
                                              .help = "how much the wind favours its direction",
                                              .usual = "1",
                                              .models = "sand sandpile4 sandpile8 avalanche",
                                              .needs = given("wind"),
                                              .effect = Effect::sand,
                                              .recorded = given("wind")},
                                             takes::number("S", 0, 1000)};

inline Parameter<double> const wind_speed{
    {.name = "wind-speed",
     .group = &dunes_group,
     .help = "in metres a second, 10 m above the ground; under 5.1 moves nothing",
     .usual = "10",
     .rival = "wind-record",
     .models = "dunes",
     .effect = Effect::sand},
    takes::number("U", 0, fastest_wind)};

inline Parameter<Path> const wind_record{
    {.name = "wind-record",
     .group = &dunes_group,
     .help = "a CSV of time, speed and direction, an .epw or a wind rose; it plays in order, and loops",
     .rival = "wind wind-speed",
     .models = "dunes"},
    takes::path("FILE")};

inline Parameter<WindUnit> const wind_unit{
    {.name = "wind-unit",
     .group = &dunes_group,
     .help = "of the speeds in a wind record",
     .usual_words = "from the file, else m/s",
     .commands = "run info",
     .needs = {[](Settings const& all) { return all.command() == "info" || all.has("wind-record"); },
               "--wind-record"},
     .effect = Effect::sand,
     .recorded = given("wind-unit")},
    takes::choice<WindUnit>()};

inline Parameter<double> const dune_size{
    {.name = "dune-size",
     .group = &dunes_group,
     .help = "about the length of the smallest dune: 10 to 1000 cells, in metres",
     .usual_words = "20, or the nearest of those",
     .models = "dunes",
     .effect = Effect::sand},
    takes::number("W", tiny)};

inline Parameter<double> const sand_supply{
    {.name = "sand-supply",
     .group = &dunes_group,
     .help = "the share of a full load that the wind brings in over an open edge",
     .usual = "0",
     .models = "dunes",
     .check = check_supply,
     .effect = Effect::sand},
    takes::number("F", 0, 1)};

inline Parameter<std::uint32_t> const seed{{.name = "seed",
                                            .group = &sand_group,
                                            .help = "for random picks, angle noise and particles",
                                            .usual = "0",
                                            .effect = Effect::sand,
                                            .recorded = always()},
                                           takes::seed()};

inline Parameter<double> const top_layer{
    {.name = "top-layer",
     .group = &color_group,
     .help = "how deep the surface's colour goes, and the change of height that counts as wholly disturbed",
     .usual_words = "a quarter of a cell",
     .effect = Effect::sand},
    takes::number("D", tiny)};

inline Parameter<Edges> const edges{{.name = "edges",
                                     .group = &ground_group,
                                     .help = "what happens to sand at the map's border",
                                     .usual = "closed",
                                     .effect = Effect::sand,
                                     .recorded = always()},
                                    takes::choice<Edges>()};

}  // namespace param
}  // namespace slipface
