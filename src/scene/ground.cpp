#include "scene/ground.hpp"

#include <bit>

#include "grid/noise.hpp"
#include "kernels/rules/constants.h"
#include "scene/colors.hpp"
#include "scene/scene.hpp"

namespace slipface {
namespace {

/// Strength varies from block to block by `unevenness` about this mean, so that banks break in pieces. A bank
/// fails at its weakest, so the mean is over 1.
constexpr double mean_strength = 1.1;
constexpr double unevenness = 0.2;
/// The widths of those blocks and of the clods in their debris, over the height of a wall that just stands.
constexpr double block_width = 0.8;
constexpr double clod_width = 0.3;

/// Noise over a scene's map, with features of about one size in world units.
class MapNoise {
 public:
  MapNoise(Scene const& scene, double feature, std::uint32_t seed)
      : band_(scene.band()),
        top_(band_.top()),
        seed_(seed),
        wraps_(scene.settings()[param::edges] == Edges::wrap) {
    // A map that wraps needs a whole number of features along each side.
    auto const features_along = [&](double length) {
      return wraps_ ? std::max(1.0, std::round(length / feature)) : length / feature;
    };
    across_ = features_along(band_.whole.width * scene.cell().x);
    down_ = features_along(band_.whole.height * scene.cell().y);
  }

  /// One of the kinds in grid/noise.hpp, at a cell of the band.
  [[nodiscard]] auto at(auto kind, int x, int y) const {
    return kind((x + 0.5) / band_.whole.width * across_, (top_ + y + 0.5) / band_.whole.height * down_, seed_,
                wraps_ ? static_cast<int>(across_) : 0, wraps_ ? static_cast<int>(down_) : 0);
  }

 private:
  Band band_;
  int top_;
  std::uint32_t seed_;
  bool wraps_;
  double across_ = 0;
  double down_ = 0;
};

/// Snow is stronger as it is denser. Rounded, since maths libraries differ in the last bit.
double cohesion_of_snow(double density) {
  MaterialFacts const usual = facts_of(Material::snow);
  return static_cast<float>(usual.cohesion * std::pow(density / usual.density, 1.73));
}

std::size_t index_in(Scene const& scene, Rect area, int x, int y) {
  return static_cast<std::size_t>(area.top + y) * scene.size().width + area.left + x;
}

Field<float> repose_steps(Scene const& scene, Maps const& maps, Rect area) {
  return mapped(repose_slopes(scene, maps, area),
                [&](float slope) { return static_cast<float>(scene.step_for(slope)); });
}

/// A strength whose lowest bits say how high debris lies there: each clod is a cushion of its own height.
float with_clod(double strength, NoiseCell clod) {
  double const inside = std::min(1.0, 2.5 * clod.margin);
  auto const level = static_cast<std::uint32_t>((clod_levels - 1) * clod.value * inside * (2 - inside));
  return std::bit_cast<float>(
      std::bit_cast<std::uint32_t>(static_cast<float>(strength)) / clod_levels * clod_levels + level);
}

/// The height of an upright wall that just stands, in quanta.
Field<float> strengths(Scene const& scene, Maps const& maps, Rect area) {
  Settings const& settings = scene.settings();
  GroundMaterial const ground(settings, maps);
  Field<float> heights = repose_varies(settings)
                             ? repose_slopes(scene, maps, area)
                             : Field<float>(area.size(), static_cast<float>(repose_slope(settings)));
  double const gravity = settings[param::gravity];
  // The blocks that a bank breaks into scale with its height. A map's own values may change, and must not
  // move the pattern.
  double const typical =
      maps[control::cohesion] || maps[control::wetness]
          ? wall_height_factor(1) * facts_of_sand(1).cohesion / (facts_of_sand(1).density * gravity)
          : wall_height_factor(repose_slope(settings)) * ground.cohesion(0) / (ground.density(0) * gravity);
  double const narrowest = 4 * std::max(scene.cell().x, scene.cell().y);
  MapNoise const blocks(scene, std::max(block_width * typical, narrowest), settings[param::seed] + 1);
  MapNoise const clods(scene, std::max(clod_width * typical, narrowest), settings[param::seed] + 2);
  for (int y = 0; y < heights.height(); ++y) {
    for (int x = 0; x < heights.width(); ++x) {
      std::size_t const cell = index_in(scene, area, x, y);
      auto const wall = static_cast<float>(std::min(
          wall_height_factor(heights(x, y)) * ground.cohesion(cell) / (ground.density(cell) * gravity),
          vast));
      heights(x, y) = 0;
      if (wall <= 0) continue;
      double const luck = blocks.at(cellular_noise, area.left + x, area.top + y).value;
      double const quanta = wall * (mean_strength + unevenness * (2 * luck - 1)) / scene.codec().quantum();
      if (quanta >= 1)
        heights(x, y) =
            with_clod(std::min(quanta, 0x1p30), clods.at(cellular_noise, area.left + x, area.top + y));
    }
  }
  return heights;
}

}  // namespace

GroundMaterial::GroundMaterial(Settings const& settings, Maps const& maps)
    : wetness_(maps[control::wetness]) {
  MaterialFacts const facts = material_of(settings);
  auto const source = [&](double value, Map const& map, bool is_given) {
    return Source{value, map, wetness_ && !is_given};
  };
  double const own_cohesion = settings[param::material] == Material::snow
                                  ? cohesion_of_snow(settings[param::density])
                                  : facts.cohesion;
  angle_ = source(static_cast<float>(degrees(std::atan(repose_slope(settings)))), maps[control::angles],
                  settings.has(param::angle) || settings.has(param::slope));
  density_ = source(settings[param::density], {}, settings.has(param::density));
  cohesion_ = source(to_number(settings[control::cohesion].string()).value_or(own_cohesion),
                     maps[control::cohesion], settings.has(control::cohesion));
  compress_ = source(to_number(settings[control::compress].string()).value_or(0), maps[control::compress],
                     settings.has(control::compress));
  if (double const packed = settings.find(param::packed_density).value_or(facts.packed_density); packed > 0)
    packing_limit_ = std::max(0.0, 1 - settings[param::density] / packed);
}

double GroundMaterial::value_of(Source const& source, double MaterialFacts::*fact, std::size_t cell) const {
  if (source.map && !std::isnan((*source.map)[cell])) return (*source.map)[cell];
  return source.follows_wetness ? facts_of_sand((*wetness_)[cell]).*fact : source.value;
}

double GroundMaterial::angle(std::size_t cell) const { return value_of(angle_, &MaterialFacts::angle, cell); }
double GroundMaterial::density(std::size_t cell) const {
  return value_of(density_, &MaterialFacts::density, cell);
}
double GroundMaterial::cohesion(std::size_t cell) const {
  return value_of(cohesion_, &MaterialFacts::cohesion, cell);
}
double GroundMaterial::compress(std::size_t cell) const {
  return value_of(compress_, &MaterialFacts::compress, cell);
}

std::span<DerivedPlane const> derived_planes() {
  static std::vector<DerivedPlane> const planes = [] {
    std::vector<DerivedPlane> all = derived_color_planes();
    all.push_back({&plane::repose, {&control::angles, &control::wetness}, repose_varies, repose_steps});
    all.push_back({&plane::strength,
                   {&control::angles, &control::wetness, &control::cohesion},
                   is_cohesive,
                   strengths});
    return all;
  }();
  return planes;
}

bool repose_varies(Settings const& settings) {
  return settings.has(control::angles) || settings[param::angle_noise] > 0 || control::wetness.file(settings);
}

Field<float> repose_slopes(Scene const& scene, Maps const& maps, Rect area) {
  Settings const& settings = scene.settings();
  GroundMaterial const ground(settings, maps);
  double const feature =
      settings.find(param::noise_size).value_or(longer_side(scene.band().whole, scene.cell()) / 16);
  MapNoise const noise(scene, std::max(feature, scene.cell().shorter()), settings[param::seed]);
  double const amplitude = settings[param::angle_noise];
  return generate(area.size(), [&](int x, int y) {
    double const angle =
        ground.angle(index_in(scene, area, x, y)) +
        (amplitude > 0 ? amplitude * noise.at(smooth_noise, area.left + x, area.top + y) : 0);
    return static_cast<float>(slope_of(std::clamp(angle, least_mapped_angle, greatest_mapped_angle)));
  });
}

}  // namespace slipface
