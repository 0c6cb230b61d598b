#pragma once

// The parameters that say how a heightmap is read.

#include "io/raster/heightmap.hpp"
#include "parameters/settings.hpp"
#include "parameters/values.hpp"

namespace slipface {

[[nodiscard]] CellSize cell_size_in(std::string_view text);
[[nodiscard]] double nodata_in(std::string_view text);

namespace param {

inline constexpr Group input_group{"", 0, "run settle pressure info"};
inline constexpr Group reading_group{"Reading a heightmap", 70, "run settle pressure info"};

inline Parameter<Path> const input{
    {.name = "input",
     .group = &input_group,
     .help = "a heightmap: PNG, EXR, TIFF, RAW, a GIS grid or the like. This or any other map may be a tile "
             "set such as land_x{x}_y{y}.exr, or in `run` a sequence such as dune.####.exr",
     .required = true},
    takes::path("INPUT")};

inline Parameter<double> const height_scale{
    {.name = "height-scale",
     .group = &reading_group,
     .help = "the height of white, or of a stored value of 1, in world units",
     .usual_words = "a quarter of the longer side for an unsigned image, else 1",
     .effect = Effect::reading},
    takes::number("S")};

inline Parameter<double> const height_offset{{.name = "height-offset",
                                              .group = &reading_group,
                                              .help = "added to every height, in world units",
                                              .usual = "0",
                                              .effect = Effect::reading},
                                             takes::number("O")};

// A checkpoint records the cell size that comes of these two, and the size that comes of --raw-size.

inline Parameter<CellSize> const cell_size{{.name = "cell-size",
                                            .group = &reading_group,
                                            .help = "a cell's width and depth, in world units",
                                            .usual_words = "from the file, else 1",
                                            .rival = "world-size"},
                                           takes::custom<CellSize>("D[,DY]", cell_size_in)};

inline Parameter<double> const world_size{{.name = "world-size",
                                           .group = &reading_group,
                                           .help = "the map's longer side, in world units",
                                           .rival = "cell-size"},
                                          takes::number("W", tiny)};

inline Parameter<std::string> const channel{{.name = "channel",
                                             .group = &reading_group,
                                             .help = "the channel that holds the heights",
                                             .usual_words = "the only plain choice",
                                             .rival = "encoding",
                                             .effect = Effect::reading},
                                            takes::words("NAME")};

inline Parameter<Encoding> const encoding{{.name = "encoding",
                                           .group = &reading_group,
                                           .help = "decode metres that are packed into colours",
                                           .rival = "channel",
                                           .effect = Effect::reading},
                                          takes::choice<Encoding>()};

inline Parameter<double> const nodata{
    {.name = "nodata",
     .group = &reading_group,
     .help = "the stored value that marks a cell with no data",
     .usual_words = "from the file",
     .effect = Effect::reading},
    takes::custom<double>("V", nodata_in, [](double const& value) { return fmt::format("{}", value); })};

inline Parameter<bool> const flip_y{{.name = "flip-y",
                                     .group = &reading_group,
                                     .help = "turn the map upside down as it is read",
                                     .usual = "false",
                                     .effect = Effect::reading},
                                    takes::flag()};

inline Parameter<bool> const smooth{{.name = "smooth",
                                     .group = &reading_group,
                                     .help = "smooth away the terraces of whole-number samples",
                                     .usual = "false",
                                     .effect = Effect::reading},
                                    takes::flag()};

inline Parameter<TileBorders> const tile_borders{
    {.name = "tile-borders",
     .group = &reading_group,
     .help = "whether tiles repeat their neighbours' borders; also for --tile-size",
     .usual = "auto",
     .rival = "tile-overlap"},
    takes::choice<TileBorders>()};

inline Parameter<int> const tile_overlap{{.name = "tile-overlap",
                                          .group = &reading_group,
                                          .help = "the cells that neighbouring tiles share",
                                          .usual_words = "auto",
                                          .rival = "tile-borders"},
                                         takes::integer(0, 4096)};

inline Parameter<TileOrder> const tile_order{
    {.name = "tile-order",
     .group = &reading_group,
     .help = "which way {y} counts in tiles, unless they are georeferenced",
     .usual = "auto"},
    takes::choice<TileOrder>()};

inline constexpr std::string_view raw_readers = "run settle pressure info compare";

inline Parameter<Size> const raw_size{{.name = "raw-size",
                                       .group = &reading_group,
                                       .help = "the size of a file with no header",
                                       .usual_words = "square",
                                       .commands = raw_readers},
                                      takes::custom<Size>("WxH", size_in)};

inline Parameter<RawType> const raw_type{{.name = "raw-type",
                                          .group = &reading_group,
                                          .help = "the samples of a file with no header",
                                          .usual_words = "from the ending, else u16",
                                          .commands = raw_readers,
                                          .effect = Effect::reading},
                                         takes::choice<RawType>()};

}  // namespace param

[[nodiscard]] ReadOptions read_options_of(Settings const& settings);

}  // namespace slipface
