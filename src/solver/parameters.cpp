#include "solver/parameters.hpp"

#include "base/error.hpp"
#include "solver/clock.hpp"

namespace slipface {

double repose_slope(Settings const& settings) {
  return settings.find(param::slope).value_or(slope_of(settings[param::angle]));
}

double stop_slope(Settings const& settings) {
  double const start = repose_slope(settings);
  double const angle =
      settings.has(param::slope) ? static_cast<float>(degrees(std::atan(start))) : settings[param::angle];
  if (!settings.has(param::stop_angle))
    return slope_of(std::max(angle - material_of(settings).stop_gap, angle / 2));
  if (settings[param::stop_angle] > angle) {
    throw InputError(
        "--stop-angle {} is above the angle of repose, {:.6g}, so sliding sand would stop before it "
        "started.\n"
        "Lower it, or raise --angle.",
        settings[param::stop_angle], angle);
  }
  return std::min(start, slope_of(settings[param::stop_angle]));
}

MaterialFacts material_of(Settings const& settings) {
  if (!settings.has("wetness")) return facts_of(settings[param::material]);
  return facts_of_sand(to_number(settings.text_of("wetness")).value_or(0));
}

StopSlopes stop_slopes(Settings const& settings) {
  double const start = repose_slope(settings);
  double const stop = std::min(stop_slope(settings), 0.998 * start);
  bool const follows_wetness =
      settings.has("wetness") && !to_number(settings.text_of("wetness")) &&
      std::ranges::none_of(name_list("angle", "slope", "stop-angle", "angle-map"),
                           [&](std::string_view name) { return settings.has(name); });
  if (!follows_wetness) {
    // The tangent of a difference of angles.
    double const gap = (start - stop) / (1 + start * stop);
    return {gap, gap};
  }
  // The curve through the two angles of dry sand, and those of damp sand.
  MaterialFacts const damp = facts_of(Material::damp_sand);
  double const damp_start = slope_of(damp.angle);
  double const damp_stop = slope_of(damp.angle - damp.stop_gap);
  double const bend = ((damp_start - damp_stop) - (start - stop)) / (damp_start * damp_stop - start * stop);
  return {start - stop - bend * start * stop, bend};
}

bool keeps_time(Settings const& settings) { return settings[param::model]->clock->keeps_time; }

double input_frame_seconds(Settings const& settings) {
  return settings.find(param::frame_time).value_or(1 / settings[param::fps]);
}

double frame_seconds(Settings const& settings) {
  return input_frame_seconds(settings) * settings[param::time_scale];
}

double clip_frame_seconds(Settings const& settings) {
  return settings[param::model]->clock->is_time_lapse ? 1 / settings[param::fps]
                                                      : input_frame_seconds(settings);
}

double substep_seconds(Settings const& settings) {
  double const scale = settings[param::time_scale];
  return settings.has(param::frame_time) && !settings[param::model]->clock->is_time_lapse
             ? scale * settings[param::frame_time] / settings[param::substeps]
             : scale / (settings[param::fps] * settings[param::substeps]);
}

bool wind_tilts_ground(Settings const& settings) {
  return settings.has(param::wind) && param::wind_strength.suits(settings[param::model]->name);
}

Condition time_matters() {
  return {[](Settings const& settings) { return keeps_time(settings) || settings.has("ball"); },
          "--model avalanche or dunes, or --ball"};
}

Condition weight_matters() {
  return {[](Settings const& settings) {
            return time_matters().holds(settings) || settings.has("force") || settings.has("particles") ||
                   has_layer("pressure").holds(settings);
          },
          "--model avalanche or dunes, --ball, --force, --particles or the pressure layer"};
}

Condition wind_carries_sand() {
  return {[](Settings const& settings) { return param::wind_speed.suits(settings[param::model]->name); },
          "--model dunes"};
}

void check_supply(Settings const& settings) {
  if (settings[param::sand_supply] > 0 && settings[param::edges] != Edges::open)
    throw InputError("--sand-supply would be ignored: it needs --edges open.\nAdd that, or leave it out.");
}

std::vector<std::pair<std::string_view, std::string>> material_defaults(Settings const& settings) {
  MaterialFacts const facts = material_of(settings);
  return {{"angle", fmt::format("{}", facts.angle)},
          {"density", fmt::format("{}", facts.density)},
          {"compress", fmt::format("{}", facts.compress)}};
}

std::vector<std::pair<std::string_view, std::string>> model_default(Settings const& settings) {
  bool const is_touched = settings.has("collider") || settings.has("ball");
  return {{"model", is_touched && !settings.has(param::substeps) ? "avalanche" : "sand"}};
}

bool frame_time_is_recorded(Settings const& settings) {
  return settings.has(param::frame_time) || keeps_time(settings);
}

std::string substeps_in_words(Settings const& settings) {
  bool const picked = keeps_time(settings) && !settings.has(param::substeps);
  return picked ? "auto" : std::to_string(settings[param::substeps]);
}

KindOf<Model const*> takes::model() {
  std::vector<std::string> names;
  for (Model const* each : all_models()) names.emplace_back(each->name);
  return {{"NAME", [names](std::string const& text) { return all_models()[index_in(text, names)]; },
           [](std::any const& value) { return std::string(std::any_cast<Model const*>(value)->name); },
           names}};
}

}  // namespace slipface
