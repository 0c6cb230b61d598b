#include "preview/palette.hpp"

#include <cmath>
#include <span>

namespace slipface {
namespace {

struct Ramp {
  int first;
  int count;
  /// From deep shadow, lit by the sky alone, to full sun.
  std::array<std::array<double, 3>, 4> stops;
};

constexpr std::array<Ramp, 7> ramps{{
    {1, 88, {{{62, 46, 48}, {146, 104, 76}, {218, 170, 112}, {255, 230, 178}}}},
    {89, 6, {{{66, 48, 44}, {72, 53, 47}, {78, 58, 50}, {84, 63, 53}}}},
    {95, 40, {{{30, 28, 36}, {76, 66, 68}, {128, 112, 102}, {186, 170, 152}}}},
    {135, 41, {{{14, 22, 40}, {36, 70, 110}, {84, 136, 184}, {200, 224, 246}}}},
    {176, 56, {{{66, 42, 42}, {142, 92, 62}, {206, 148, 92}, {244, 206, 148}}}},
    {232, 24, {{{18, 26, 30}, {44, 64, 70}, {88, 122, 126}, {170, 204, 200}}}},
    {176, 56, {{{22, 32, 26}, {54, 76, 44}, {104, 130, 66}, {170, 188, 110}}}},
}};

Palette make_preview_palette(bool with_plants) {
  Palette palette(256, Colour{27, 30, 38, 255});
  for (Ramp const& ramp : std::span(ramps).first(ramps.size() - (with_plants ? 0 : 1))) {
    for (int i = 0; i < ramp.count; ++i) {
      double const place = 3.0 * i / (ramp.count - 1);
      int const stop = std::min(2, static_cast<int>(place));
      auto const level = [&](int channel) {
        return static_cast<std::uint8_t>(std::lround(
            std::lerp(ramp.stops.at(stop).at(channel), ramp.stops.at(stop + 1).at(channel), place - stop)));
      };
      palette.at(ramp.first + i) = {level(0), level(1), level(2), 255};
    }
  }
  return palette;
}

constexpr int swatch_shades = 18;

std::uint8_t swatch_index(int swatch, int shade) {
  Ramp const& still = ramps[static_cast<std::size_t>(Paint::sand)];
  int const place = swatch * swatch_shades + shade;
  return static_cast<std::uint8_t>(
      place < still.count ? still.first + place
                          : ramps[static_cast<std::size_t>(Paint::sliding)].first + place - still.count);
}

}  // namespace

Palette palette_with(std::vector<Rgb> const& swatches) {
  Palette palette = preview_palette();
  for (int swatch = 0; swatch < std::ssize(swatches); ++swatch) {
    for (int shade = 0; shade < swatch_shades; ++shade) {
      // A shade is about the root of the light, and the sun is brighter than white.
      float const root = 0.25F + 0.95F * static_cast<float>(shade) / (swatch_shades - 1);
      Rgb lit = swatches[swatch];
      for (float& channel : lit) channel = (channel + 0.01F) * root * root;
      auto const [red, green, blue] = srgb_bytes_of(lit);
      palette.at(swatch_index(swatch, shade)) = {red, green, blue, 255};
    }
  }
  return palette;
}

Palette const& preview_palette(bool with_plants) {
  static std::array const palettes{make_preview_palette(false), make_preview_palette(true)};
  return palettes.at(with_plants ? 1 : 0);
}

std::uint8_t palette_index(Paint paint, float light) {
  if (paint >= Paint::first_swatch) {
    return swatch_index(
        static_cast<int>(paint) - static_cast<int>(Paint::first_swatch),
        std::min(static_cast<int>(std::clamp(light, 0.0F, 1.0F) * swatch_shades), swatch_shades - 1));
  }
  Ramp const& ramp = ramps.at(static_cast<std::size_t>(paint));
  auto const shade = static_cast<int>(std::clamp(light, 0.0F, 1.0F) * static_cast<float>(ramp.count));
  return static_cast<std::uint8_t>(ramp.first + std::min(shade, ramp.count - 1));
}

}  // namespace slipface
