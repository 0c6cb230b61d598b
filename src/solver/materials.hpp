#pragma once

#include <array>

#include "base/names.hpp"

namespace slipface {

enum class Material { dry_sand, damp_sand, gravel, scree, snow, wheat };
template <>
inline constexpr auto names_of<Material> = name_list("dry-sand", "damp-sand", "gravel", "scree", "snow",
                                                     "wheat");

struct MaterialFacts {
  /// In degrees: where it starts to slide, and how much shallower it stops.
  double angle;
  double stop_gap;
  /// In kg a cubic metre.
  double density;
  double compress;
  /// These two are for `avalanche` alone. In pascals, and the density at which packing ends; 0 for no limit.
  double cohesion = 0;
  double packed_density = 0;
  /// The stress on a level plate for each metre of depth.
  double hardness = 1e6;
};

/// Typical angles, densities and cohesions. The gaps, the compression and the hardness are chosen by eye.
[[nodiscard]] constexpr MaterialFacts facts_of(Material material) {
  constexpr std::array<MaterialFacts, 6> facts{{{34, 3, 1600, 0},
                                                {45, 8, 1900, 0.3, 600, 2100},
                                                {28, 3, 1700, 0, 0, 0, 2e6},
                                                {37, 4, 1800, 0, 0, 0, 4e6},
                                                {38, 8, 300, 0.8, 2100, 500, 1e5},
                                                {27, 3, 770, 0, 0, 0, 3e5}}};
  return facts.at(static_cast<std::size_t>(material));
}

/// From dry sand at a `wetness` of 0 to damp sand at 1.
[[nodiscard]] constexpr MaterialFacts facts_of_sand(double wetness) {
  MaterialFacts const dry = facts_of(Material::dry_sand);
  MaterialFacts const damp = facts_of(Material::damp_sand);
  auto const between = [&](double MaterialFacts::*fact) {
    return dry.*fact * (1 - wetness) + damp.*fact * wetness;
  };
  double const density = between(&MaterialFacts::density);
  return {between(&MaterialFacts::angle),
          between(&MaterialFacts::stop_gap),
          density,
          between(&MaterialFacts::compress),
          between(&MaterialFacts::cohesion),
          density / damp.density * damp.packed_density};
}

}  // namespace slipface
