#include "io/raster/parameters.hpp"

#include <cmath>

namespace slipface {

CellSize cell_size_in(std::string_view text) {
  auto const sides = numbers_in(text, 1, 2, tiny, 1 / tiny);
  return {sides.front(), sides.back()};
}

double nodata_in(std::string_view text) {
  return lower_case(text) == "nan" ? NAN : number_in(text, -HUGE_VAL, HUGE_VAL);
}

ReadOptions read_options_of(Settings const& settings) {
  return {.height_scale = settings.find(param::height_scale),
          .height_offset = settings[param::height_offset],
          .cell_size = settings.find(param::cell_size),
          .world_size = settings.find(param::world_size),
          .channel = settings[param::channel],
          .encoding = settings.find(param::encoding),
          .nodata = settings.find(param::nodata),
          .flip_y = settings[param::flip_y],
          .smooth = settings[param::smooth],
          .raw = {settings.find(param::raw_size), settings.find(param::raw_type)},
          .tile_borders = settings[param::tile_borders],
          .tile_order = settings[param::tile_order],
          .tile_overlap = settings.find(param::tile_overlap)};
}

}  // namespace slipface
