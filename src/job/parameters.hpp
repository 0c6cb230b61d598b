#pragma once

// The parameters of a job over files.

#include "grid/mesh.hpp"
#include "io/frames.hpp"
#include "io/raster/image.hpp"
#include "io/raster/parameters.hpp"
#include "pressure/pressure.hpp"
#include "preview/camera.hpp"
#include "scene/controls.hpp"
#include "settle/settle.hpp"
#include "sim/layer.hpp"

namespace slipface {

enum class MeshOrigin { corner, centre };
template <>
inline constexpr auto names_of<MeshOrigin> = name_list("corner", "centre");

enum class UpAxis { y, z };
template <>
inline constexpr auto names_of<UpAxis> = name_list("y", "z");

[[nodiscard]] Range range_in(std::string_view text);
[[nodiscard]] KindOf<Point> point_kind();
[[nodiscard]] KindOf<std::vector<Layer const*>> layers_kind();
[[nodiscard]] Condition has_mesh();
/// Refuses a layer that the model does not have.
void check_layers(Settings const& settings);
namespace param {

inline constexpr Group output_group{"Output", 10, "run settle"};
inline constexpr Group farm_group{"Farms", 80, "run"};
inline constexpr Group scene_file_group{"General", 101, "run settle pressure info"};
inline constexpr std::string_view writers = "run settle pressure";

inline Parameter<Path> const output{
    {.name = "output",
     .group = &output_group,
     .help = "a folder, or a pattern with {layer} and one of ####, %04d or $F4, and for tiles {x} and {y}",
     .commands = "run",
     .required = true},
    takes::path("OUT")};

inline Parameter<Path> const output_file{
    {.name = "output",
     .group = &output_group,
     .help = "an .exr, .tif, .png or .r16 file, with {x} and {y} in its name for tiles",
     .commands = "settle pressure",
     .required = true},
    takes::path("FILE")};

inline Parameter<std::vector<Layer const*>> const layers{{.name = "layers",
                                                          .group = &output_group,
                                                          .help = "what to write on each frame",
                                                          .usual = "height,mask",
                                                          .commands = "run",
                                                          .check = check_layers},
                                                         layers_kind()};

inline Parameter<bool> const particles{{.name = "particles",
                                        .group = &output_group,
                                        .help = "write a PLY point cloud of the sliding sand on each frame",
                                        .commands = "run"},
                                       takes::flag()};

inline Parameter<int> const max_particles{{.name = "max-particles",
                                           .group = &output_group,
                                           .help = "the most points in one cloud",
                                           .usual = "100000",
                                           .commands = "run",
                                           .needs = given("particles")},
                                          takes::integer(1, 100'000'000)};

inline Parameter<ImageFormat> const format{{.name = "format",
                                            .group = &output_group,
                                            .help = "the kind of file",
                                            .usual_words = "from the ending, else exr",
                                            .commands = writers},
                                           takes::choice<ImageFormat>()};

inline Parameter<Compression> const compression{{.name = "compression",
                                                 .group = &output_group,
                                                 .help = "always lossless",
                                                 .usual_words = "none; zip for png16",
                                                 .commands = writers},
                                                takes::choice<Compression>()};

inline Parameter<int> const tile_size{{.name = "tile-size",
                                       .group = &output_group,
                                       .help = "cut the output into tiles of so many cells a side",
                                       .usual_words = "as the input is cut",
                                       .commands = writers},
                                      takes::integer(2, most_cells_a_side)};

inline Parameter<bool> const link_unchanged{
    {.name = "link-unchanged",
     .group = &output_group,
     .help = "a tile that is as it was on the last frame written is a hard link to that one",
     .commands = "run"},
    takes::flag()};

inline Parameter<Range> const range{{.name = "range",
                                     .group = &output_group,
                                     .help = "the heights that a 16-bit file stores as 0 and 65535",
                                     .usual_words = "from the input"},
                                    takes::custom<Range>("LOW,HIGH", range_in)};

inline Parameter<Path> const preview{
    {.name = "preview", .group = &output_group, .help = "shaded pictures: a .gif, or a .png pattern"},
    takes::path("FILE")};

inline Parameter<View> const preview_view{{.name = "preview-view",
                                           .group = &output_group,
                                           .help = "where the camera looks from",
                                           .usual = "oblique",
                                           .needs = given("preview")},
                                          takes::choice<View>()};

inline Parameter<int> const preview_size{{.name = "preview-size",
                                          .group = &output_group,
                                          .help = "pixels along the map's longer side",
                                          .usual = "640",
                                          .needs = given("preview")},
                                         takes::integer(16, 4096)};

inline Parameter<std::string> const frames{
    {.name = "frames",
     .group = &time_group,
     .help = "which frames to write; a bare N is the N after the start frame",
     .usual = "48"},
    takes::words("N|A-B|A-BxK|LIST")};

inline Parameter<int> const start_frame{{.name = "start-frame",
                                         .group = &time_group,
                                         .help = "the frame that shows the input unmoved",
                                         .usual = "0",
                                         .effect = Effect::sand,
                                         .recorded = always()},
                                        takes::integer(-1'000'000'000, 1'000'000'000)};

inline Parameter<std::string> const collider_only{
    {.name = "collider-only",
     .group = &collider_group,
     .help = "only the objects of this name, and those that hang from them; * stands for any letters",
     .usual_words = "all",
     .needs = has_mesh(),
     .effect = Effect::reading},
    takes::up_to(SIZE_MAX, takes::words("NAME"))};

inline Parameter<std::string> const collider_clip{
    {.name = "collider-clip",
     .group = &collider_group,
     .help = "which animation to play; all that match play together",
     .usual_words = "the first",
     .needs = has_mesh(),
     .effect = Effect::reading},
    takes::up_to(SIZE_MAX, takes::words("NAME"))};

inline Parameter<double> const collider_start{
    {.name = "collider-start",
     .group = &collider_group,
     .help = "the second of the animation that the start frame shows",
     .usual = "0",
     .needs = has_mesh(),
     .effect = Effect::reading},
    takes::number("T", -1e6, 1e6)};

inline Parameter<UpAxis> const collider_up{{.name = "collider-up",
                                            .group = &collider_group,
                                            .help = "the up axis of OBJ, STL and PLY files, which do not say",
                                            .usual = "y",
                                            .needs = has_mesh(),
                                            .effect = Effect::reading},
                                           takes::choice<UpAxis>()};

inline Parameter<double> const collider_scale{
    {.name = "collider-scale",
     .group = &collider_group,
     .help = "world units for one unit of a mesh; a metre, if its file has units",
     .usual = "1",
     .needs = has_mesh(),
     .effect = Effect::reading},
    takes::number("S", tiny)};

inline Parameter<MeshOrigin> const collider_origin{{.name = "collider-origin",
                                                    .group = &collider_group,
                                                    .help = "where on the map a mesh's origin is",
                                                    .usual = "corner",
                                                    .needs = has_mesh(),
                                                    .effect = Effect::reading},
                                                   takes::choice<MeshOrigin>()};

inline Parameter<Point> const collider_offset{
    {.name = "collider-offset",
     .group = &collider_group,
     .help = "move a mesh right, up, and down the picture, in world units",
     .usual = "0,0,0",
     .needs = has_mesh(),
     .effect = Effect::reading},
    point_kind()};

inline Parameter<std::string> const map_channel{{.name = "map-channel",
                                                 .group = &reading_group,
                                                 .help = "the channel to read from side maps",
                                                 .usual_words = "as --channel",
                                                 .commands = writers,
                                                 .effect = Effect::reading},
                                                takes::words("NAME")};

inline Parameter<int> const resolution{
    {.name = "resolution",
     .group = &ground_group,
     .help = "simulate with this many cells on the longer side; every map is resampled",
     .usual_words = "the input's",
     .effect = Effect::sand},
    takes::integer(2, most_cells_a_side)};

inline Parameter<bool> const resample{{.name = "resample",
                                       .group = &reading_group,
                                       .help = "stretch side maps of another size to fit the input",
                                       .commands = writers},
                                      takes::flag()};

inline Parameter<int> const checkpoint_every{{.name = "checkpoint-every",
                                              .group = &farm_group,
                                              .help = "save the state every N frames, and at the end",
                                              .usual_words = "only on Ctrl-C or SIGTERM"},
                                             takes::integer(1, most_frames)};

inline Parameter<bool> const resume{
    {.name = "resume", .group = &farm_group, .help = "go on from the newest checkpoint, if there is one"},
    takes::flag()};

/// The front end reads it. A job only keeps from overwriting it.
inline Parameter<Path> const config{{.name = "config",
                                     .group = &scene_file_group,
                                     .help = "a TOML scene file, with these names as keys; flags win"},
                                    takes::path("FILE")};

}  // namespace param

[[nodiscard]] bool writes(Settings const& settings, Layer const& layer);

}  // namespace slipface
