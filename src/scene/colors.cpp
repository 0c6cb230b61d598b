#include "scene/colors.hpp"

#include "scene/scene.hpp"

namespace slipface {
namespace {

bool has_color(Settings const& settings) { return settings.has(control::color); }
bool pours_color(Settings const& settings) { return has_color(settings) && settings.has(control::emit); }

Field<float> poured_quanta(Scene const& scene, Maps const& maps, Rect area) {
  double const rate = scene.settings()[param::emit_rate] * scene.settings()[param::time_scale];
  return mapped(cropped(*maps[control::emit], area), [&](float value) {
    return static_cast<float>(std::max(scene.codec().encode_length(value * rate), 0));
  });
}

}  // namespace

Field<float> given_color(Control const& control, Settings const& settings, Maps const& maps, int channel,
                         Rect area) {
  Control const& source = settings.has(control) ? control : control::color;
  if (Map const& map = maps[source]) return channel_of(*map, channel, area);
  return {area.size(), color_in(settings[source].string()).value_or(Rgb()).at(channel)};
}

std::vector<DerivedPlane> derived_color_planes() {
  std::vector<DerivedPlane> planes{{&plane::pouring, {&control::emit}, pours_color, poured_quanta}};
  for (int channel = 0; channel < 3; ++channel) {
    auto const from = [channel](Control const& control) {
      return [channel, &control](Scene const& scene, Maps const& maps, Rect area) {
        return given_color(control, scene.settings(), maps, channel, area);
      };
    };
    // This one only starts from its map.
    planes.push_back({&plane::color.at(channel), {}, has_color, from(control::color)});
    planes.push_back({&plane::below.at(channel),
                      {&control::color, &control::color_below},
                      has_color,
                      from(control::color_below)});
    planes.push_back({&plane::poured.at(channel),
                      {&control::color, &control::emit_color},
                      pours_color,
                      from(control::emit_color)});
  }
  return planes;
}

}  // namespace slipface
