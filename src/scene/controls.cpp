#include "scene/controls.hpp"

#include <cfloat>

#include "base/error.hpp"
#include "grid/statistics.hpp"

namespace slipface {
namespace {

/// Smaller shares would make denormal products, on which devices differ.
constexpr float least_share = 1e-6F;

std::vector<Control const*>& declared_controls() {
  static std::vector<Control const*> all;
  return all;
}

void clamp_shares(Field<float>& values) {
  for (float& value : values) value = value > 0 ? std::clamp(value, least_share, 1.0F) : 0;
}

void clean_shares(Field<float>& values, Team const& team, std::vector<std::string>& warnings) {
  if (Statistics const range = statistics_of(values, team); range.min < 0 || range.max > 1) {
    warnings.push_back(
        fmt::format("it runs from {:.6g} to {:.6g}, and is clamped to 0..1", range.min, range.max));
  }
  clamp_shares(values);
}

void clean_angles(Field<float>& values, Team const& team, bool is_unsigned,
                  std::vector<std::string>& warnings) {
  for (float& value : values) value *= is_unsigned ? 90 : 1;
  if (Statistics const range = statistics_of(values, team);
      range.min < least_mapped_angle || range.max > greatest_mapped_angle) {
    warnings.push_back(fmt::format("its angles run from {:.4g} to {:.4g} degrees, and are clamped to {}..{}",
                                   range.min, range.max, least_mapped_angle, greatest_mapped_angle));
  }
}

void clean_amounts(Field<float>& values, double scale) {
  for (float& value : values) {
    value = std::isnan(value) ? 0 : static_cast<float>(std::clamp<double>(value * scale, -FLT_MAX, FLT_MAX));
  }
}

}  // namespace

Control::Control(About about, ControlUse use, KindOf<Path> kind)
    : Parameter(std::move(about), std::move(kind)), ControlUse(use) {
  declared_controls().push_back(this);
}

std::vector<Control const*> const& all_controls() { return declared_controls(); }

std::optional<Path> Control::file(Settings const& settings) const {
  Path const path = settings[*this];
  return settings.has(*this) && names_file(path.string()) ? std::optional(path) : std::nullopt;
}

void Control::clean(Field<float>& values, Team const& team, bool is_unsigned, Settings const& settings,
                    std::vector<std::string>& warnings) const {
  if (holds == Holds::colors && is_unsigned) std::ranges::transform(values, values.begin(), linear_of_srgb);
  if (holds == Holds::shares || holds == Holds::colors) clean_shares(values, team, warnings);
  if (holds == Holds::angles) clean_angles(values, team, is_unsigned, warnings);
  if (holds == Holds::amounts || holds == Holds::magnitudes)
    clean_amounts(values, scale != nullptr ? settings[*scale] : 1);
}

void Control::tidy(Field<float>& values) const {
  if (holds == Holds::shares || holds == Holds::colors) clamp_shares(values);
}

void Control::check(Field<float> const& values, Band const& band) const {
  if (holds == Holds::heights || holds == Holds::angles) return;
  bool const shares = holds == Holds::shares || holds == Holds::colors;
  float const* fault = std::find_if(values.begin(), values.end(), [this, shares](float value) {
    return shares ? value != 0 && !(value >= least_share && value <= 1)
                  : !std::isfinite(value) || (holds == Holds::magnitudes && value < 0);
  });
  if (fault == values.end()) return;
  throw InputError("the {} map has {} at cell {}.\nGive {}.", name, *fault,
                   band.place_of((fault - values.begin()) / channels()),
                   shares                       ? fmt::format("0, or shares from {} to 1", least_share)
                   : holds == Holds::magnitudes ? "finite numbers that are not negative"
                                                : "finite numbers");
}

std::optional<Rgb> color_in(std::string_view text) {
  Rgb color{};
  if (std::vector<std::string> const parts = split(text, ',');
      parts.size() == 3 &&
      std::ranges::all_of(parts, [](auto const& part) { return to_number(part).has_value(); })) {
    std::ranges::transform(numbers_in(text, 3, 3, 0, 1), color.begin(),
                           [](double share) { return share < least_share ? 0 : static_cast<float>(share); });
    return color;
  }
  if (text.starts_with('#')) text.remove_prefix(1);
  if ((text.size() != 3 && text.size() != 6) ||
      text.find_first_not_of("0123456789abcdefABCDEF") != std::string_view::npos)
    return std::nullopt;
  std::size_t const digits = text.size() / 3;
  for (std::size_t i = 0; i < 3; ++i)
    color.at(i) = linear_of_srgb(std::stoi(std::string(text.substr(i * digits, digits)), nullptr, 16) /
                                 (digits == 1 ? 15.0 : 255.0));
  return color;
}

KindOf<Path> color_or_path() {
  KindOf<Path> kind{{"FILE|HEX",
                     [](std::string const& text) {
                       if (!color_in(text) && text.starts_with('#') && !Path(text).has_extension())
                         throw InputError("is no colour.\nGive three or six hex digits, as in #c2a070.");
                       return std::any(Path(text));
                     },
                     [](std::any const& value) {
                       auto const color = color_in(std::any_cast<Path>(value).string());
                       return color ? fmt::format("{},{},{}", (*color)[0], (*color)[1], (*color)[2]) : "";
                     }}};
  kind.names_file = [](std::string_view text) { return !color_in(text); };
  return kind;
}

void check_wetness(Settings const& settings) {
  if (Material const material = settings[param::material];
      material != Material::dry_sand && material != Material::damp_sand)
    throw InputError(
        "--wetness is for sand, and the material is {}.\nLeave one out; --cohesion suits any material.",
        name_of(material));
}

}  // namespace slipface
