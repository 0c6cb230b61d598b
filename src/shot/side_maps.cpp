#include "shot/side_maps.hpp"

#include <cfloat>

#include "base/error.hpp"
#include "grid/statistics.hpp"
#include "scene/maps.hpp"

namespace slipface {

void make_shares(Field<float>& values, std::vector<std::string>& warnings) {
  // Smaller shares would make denormal products, on which devices differ.
  constexpr float least_share = 1e-6F;
  if (Statistics const range = statistics_of(values); range.min < 0 || range.max > 1) {
    warnings.push_back(
        fmt::format("it runs from {:.6g} to {:.6g}, and is clamped to 0..1", range.min, range.max));
  }
  for (float& value : values) value = value > 0 ? std::clamp(value, least_share, 1.0F) : 0;
}

void make_angles(Field<float>& values, bool is_unsigned, std::vector<std::string>& warnings) {
  for (float& value : values) value *= is_unsigned ? 90 : 1;
  if (Statistics const range = statistics_of(values);
      range.min < least_mapped_angle || range.max > greatest_mapped_angle) {
    warnings.push_back(fmt::format("its angles run from {:.4g} to {:.4g} degrees, and are clamped to {}..{}",
                                   range.min, range.max, least_mapped_angle, greatest_mapped_angle));
  }
}

void make_amounts(Field<float>& values, double scale) {
  for (float& value : values) {
    value = std::isnan(value) ? 0 : static_cast<float>(std::clamp<double>(value * scale, -FLT_MAX, FLT_MAX));
  }
}

void remove_backdrop(Field<float>& underside, double highest_ground, std::vector<std::string>& guesses) {
  Statistics const range = statistics_of(underside);
  auto const backdrop = static_cast<float>(range.max);
  if (range.nodata > 0 || backdrop <= highest_ground) return;
  if (static_cast<std::size_t>(std::count(underside.begin(), underside.end(), backdrop)) <=
      underside.cells() / 2)
    return;
  std::replace(underside.begin(), underside.end(), backdrop, NAN);
  guesses.push_back(fmt::format(
      "most of it is at {:.6g}, above all the ground, which is taken to mean no object", backdrop));
}

void check_bedrock(Path const& path, Field<float> const& bedrock, Field<float> const& surface) {
  for (std::size_t i = 0; i < surface.cells(); ++i) {
    // Two files that hold one height may round it differently.
    if (!(bedrock[i] - surface[i] > 4 * FLT_EPSILON * std::abs(surface[i]))) continue;
    throw InputError(
        "the bedrock {} is above the surface at cell ({}, {}): {:.7g} against {:.7g}.\n"
        "The input is the top surface, sand included, and both maps are scaled alike.",
        path.string(), i % surface.width(), i / surface.width(), bedrock[i], surface[i]);
  }
}

void check_same_nodata(Path const& path, Field<float> const& surface, Field<float> const& first) {
  for (std::size_t i = 0; i < surface.cells(); ++i) {
    if (std::isnan(surface[i]) == std::isnan(first[i])) continue;
    throw InputError(
        "{} and the first frame differ on whether cell ({}, {}) has data.\n"
        "Keep the no-data cells the same throughout, or animate a --mask.",
        path.string(), i % surface.width(), i / surface.width());
  }
}

}  // namespace slipface
