#pragma once

#include "parameters/settings.hpp"
#include "parameters/values.hpp"

namespace slipface {

using ColourKey = std::array<std::uint8_t, 3>;

[[nodiscard]] Rect crop_in(std::string_view text);
[[nodiscard]] ColourKey colour_in(std::string_view text);

namespace param::sprite {

inline constexpr Group input_group{"", 0, "crumble"};
inline constexpr Group output_group{"Output", 10, "crumble"};
inline constexpr Group fall_group{"The fall", 20, "crumble"};
inline constexpr Group sprite_group{"The sprite", 30, "crumble"};

inline Parameter<Path> const input{{.name = "sprite",
                                    .group = &input_group,
                                    .help = "a PNG; each pixel that is not wholly transparent is a grain",
                                    .required = true},
                                   takes::path("SPRITE")};

inline Parameter<Path> const output{
    {.name = "output",
     .group = &output_group,
     .help = "a .png sheet, with a .json atlas beside it; a .png pattern; or a .gif",
     .required = true},
    takes::path("FILE")};

inline Parameter<int> const frames{{.name = "frames",
                                    .group = &output_group,
                                    .help = "how many, from the intact sprite to the pile",
                                    .usual = "6"},
                                   takes::integer(2, 1000)};

inline Parameter<int> const variants{{.name = "variants",
                                      .group = &output_group,
                                      .help = "different falls: a row each in a sheet, else side by side",
                                      .usual = "1"},
                                     takes::integer(1, 256)};

inline Parameter<double> const fps{{.name = "fps",
                                    .group = &output_group,
                                    .help = "frames a second, in the atlas or the GIF",
                                    .usual = "12"},
                                   takes::number("R", 0.1, 1000)};

inline Parameter<int> const depth{{.name = "depth",
                                   .group = &fall_group,
                                   .help = "layers that grains can spread into; more make a lower pile",
                                   .usual = "3"},
                                  takes::integer(1, 64)};

inline Parameter<int> const speed{{.name = "speed",
                                   .group = &fall_group,
                                   .help = "the most rows that a grain drops in a step",
                                   .usual = "2"},
                                  takes::integer(1, 64)};

inline Parameter<bool> const gravity{
    {.name = "gravity", .group = &fall_group, .help = "start slowly and speed up"}, takes::flag()};

inline Parameter<std::uint32_t> const seed{
    {.name = "seed", .group = &fall_group, .help = "for the random picks", .usual = "0"}, takes::seed()};

inline Parameter<Rect> const crop{{.name = "crop",
                                   .group = &sprite_group,
                                   .help = "the part of a sheet to use, in pixels",
                                   .usual_words = "all"},
                                  takes::custom<Rect>("WxH+X+Y", crop_in)};

inline Parameter<int> const pad{
    {.name = "pad",
     .group = &sprite_group,
     .help = "pixels added on the left and the right, for the pile to spread into",
     .usual = "0"},
    takes::integer(0, 1024)};

inline Parameter<ColourKey> const colour_key{{.name = "color-key",
                                              .group = &sprite_group,
                                              .help = "the colour that counts as empty",
                                              .usual_words = "none"},
                                             takes::custom<ColourKey>("RRGGBB", colour_in)};

}  // namespace param::sprite

}  // namespace slipface
