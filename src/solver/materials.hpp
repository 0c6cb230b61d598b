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
};

/// Typical angles and densities. The gaps and the compression are chosen by eye.
[[nodiscard]] constexpr MaterialFacts facts_of(Material material) {
  constexpr std::array<MaterialFacts, 6> facts{{{34, 3, 1600, 0},
                                                {45, 8, 1900, 0.3},
                                                {28, 3, 1700, 0},
                                                {37, 4, 1800, 0},
                                                {38, 8, 300, 0.8},
                                                {27, 3, 770, 0}}};
  return facts.at(static_cast<std::size_t>(material));
}

}  // namespace slipface
