#pragma once

// The maps that steer the sand, besides the input and colliders.

#include "grid/color.hpp"
#include "scene/parameters.hpp"
#include "solver/sandbox.hpp"

namespace slipface {

class Scene;

/// What a map's values are, which decides how it is read, cleaned and checked.
enum class Holds {
  /// Scaled like the input. NaN where there is none.
  heights,
  /// From 0 to 1.
  shares,
  /// In degrees. NaN for the scene's own.
  angles,
  /// Any finite number.
  amounts,
  /// Any finite number that is not negative.
  magnitudes,
  /// Three shares for each cell; see grid/color.hpp.
  colors
};

/// Angle maps and noise are held within these.
inline constexpr double least_mapped_angle = 1;
inline constexpr double greatest_mapped_angle = 89;

/// How a map reaches the kernels.
struct ControlUse {
  Holds holds;
  /// It is set from the map whenever that changes. Null if the scene looks after the map itself.
  Plane const* plane = nullptr;
  /// Null for a plane of floats that takes the map as it is.
  AnyField (*encode)(Scene const& scene, Field<float> const& map) = nullptr;
  /// What the values in a file are multiplied by.
  Parameter<double> const* scale = nullptr;
};

/// A parameter that names a map. Reading, animating, checking and checksumming it follow from its
/// declaration.
class Control : public Parameter<Path>, public ControlUse {
 public:
  Control(About about, ControlUse use, KindOf<Path> kind = takes::path("FILE"));

  [[nodiscard]] int channels() const { return holds == Holds::colors ? 3 : 1; }
  /// The map that the settings name, if they name one.
  [[nodiscard]] std::optional<Path> file(Settings const& settings) const;
  /// Brings values from a file into range. `is_unsigned` is for an image's 0..1.
  void clean(Field<float>& values, Team const& team, bool is_unsigned, Settings const& settings,
             std::vector<std::string>& warnings) const;
  /// Follows a blend of clean values.
  void tidy(Field<float>& values) const;
  /// Refuses values that `clean` would not have left.
  void check(Field<float> const& values, Band const& band) const;
};

/// In the order of their declarations.
[[nodiscard]] std::vector<Control const*> const& all_controls();

/// Refuses a wetness beside a material that is not sand.
void check_wetness(Settings const& settings);
[[nodiscard]] AnyField encode_force(Scene const& scene, Field<float> const& newtons);

/// Unset unless the text is a colour: three or six hex digits of sRGB, or three linear shares.
[[nodiscard]] std::optional<Rgb> color_in(std::string_view text);
[[nodiscard]] KindOf<Path> color_or_path();

namespace control {

inline Control const bedrock{{.name = "bedrock",
                              .group = &param::ground_group,
                              .help = "heights of rock that never moves",
                              .usual_words = "all sand",
                              .rival = "sand-depth"},
                             {Holds::heights}};

inline Control const mask{{.name = "mask",
                           .group = &param::ground_group,
                           .help = "1 is free, 0 is frozen, and values between slow the flow"},
                          {Holds::shares, &plane::mobility}};

inline Control const angles{{.name = "angle-map",
                             .group = &param::ground_group,
                             .help = "the angle of repose of each cell, in degrees; white is 90"},
                            {Holds::angles}};

inline Control const cohesion{
    {.name = "cohesion",
     .group = &param::sand_group,
     .help = "what holds the ground together, in pascals; damp sand has 600. A map is times --cohesion-scale",
     .usual_words = "0, or the material's",
     .models = "avalanche",
     .effect = Effect::sand},
    {Holds::magnitudes, nullptr, nullptr, &param::cohesion_scale},
    takes::number_or_path("PA|FILE", 1e9)};

inline Control const wetness{{.name = "wetness",
                              .group = &param::sand_group,
                              .help = "0 is dry-sand and 1 is damp-sand; it sets the angles, cohesion and "
                                      "packing, unless other options do",
                              .models = "avalanche",
                              .check = check_wetness,
                              .implies = material_defaults,
                              .effect = Effect::sand},
                             {Holds::shares},
                             takes::number_or_path("F|FILE", 1)};

inline Control const vegetation{
    {.name = "vegetation",
     .group = &param::dunes_group,
     .help = "plant cover from 0 to 1; full cover holds its sand, and traps what arrives",
     .models = "dunes"},
    {Holds::shares, &plane::vegetation}};

inline Control const emit{
    {.name = "emit",
     .group = &param::driving_group,
     .help = "add the map's value times --emit-rate to the height each frame; negative removes"},
    {Holds::amounts}};

inline Control const force{
    {.name = "force", .group = &param::force_group, .help = "the downward force on each cell, in newtons"},
    {Holds::amounts, &plane::force, encode_force, &param::force_scale}};

inline Control const compress{{.name = "compress",
                               .group = &param::collider_group,
                               .help = "the share of pressed sand that is lost: 0 is dry, 1 is snow",
                               .usual = "0",
                               .needs = has_solids(),
                               .effect = Effect::sand,
                               .recorded = {compress_is_recorded}},
                              {Holds::shares},
                              takes::number_or_path("F|FILE", 1)};

inline Control const color{{.name = "color",
                            .group = &param::color_group,
                            .help = "of the surface: a picture, hex such as c2a070, or linear R,G,B",
                            .models = "sand avalanche",
                            .effect = Effect::sand},
                           {Holds::colors},
                           color_or_path()};

inline Control const color_below{{.name = "color-below",
                                  .group = &param::color_group,
                                  .help = "of what is dug up",
                                  .usual_words = "as --color",
                                  .models = "sand avalanche",
                                  .needs = given("color"),
                                  .effect = Effect::sand},
                                 {Holds::colors},
                                 color_or_path()};

inline Control const emit_color{
    {.name = "emit-color",
     .group = &param::color_group,
     .help = "of what is poured",
     .usual_words = "as --color",
     .models = "sand avalanche",
     .needs = {[](Settings const& all) { return all.has("color") && all.has("emit"); }, "--color and --emit"},
     .effect = Effect::sand},
    {Holds::colors},
    color_or_path()};

}  // namespace control
}  // namespace slipface
