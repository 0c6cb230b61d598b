#include "io/raster/alignment.hpp"

#include <fmt/core.h>

#include <cmath>

#include "io/gdal/crs.hpp"

namespace slipface {

std::string grid_misalignment(Georeference const& place, Size size, Georeference const& other,
                              Size other_size, Path const& file) {
  std::array<double, 3> x{};
  std::array<double, 3> y{};
  auto const corner = [](Georeference const& of, Size cells, int i) {
    return of.at(i == 1 ? cells.width : 0, i == 2 ? cells.height : 0);
  };
  for (int i = 0; i < 3; ++i) std::tie(x.at(i), y.at(i)) = corner(other, other_size, i);
  bool const both_named = !place.crs.empty() && !other.crs.empty() && !place.is_local && !other.is_local;
  if (both_named && place.crs != other.crs && !gdal::transform(file, other, place, x, y))
    return "it has another coordinate system";
  double const cell = place.native_cell().value_or(CellSize{}).shorter();
  double furthest = 0;
  for (int i = 0; i < 3; ++i)
    furthest = std::max(furthest, std::hypot(x.at(i) - corner(place, size, i).first,
                                             y.at(i) - corner(place, size, i).second));
  // Grids of different sizes may span the same points, and not the same corners.
  double const slack =
      size == other_size ? 0.25 : std::max(1.0, static_cast<double>(size.width) / other_size.width);
  return furthest <= slack * cell ? "" : fmt::format("a corner is {:.3g} cells away", furthest / cell);
}

std::string misalignment(RasterHeader const& map, RasterHeader const& other, Path const& file) {
  auto const& place = map.placement.georeference;
  auto const& other_place = other.placement.georeference;
  if (place && other_place && place->is_placed(map.size) && other_place->is_placed(other.size))
    return grid_misalignment(*place, map.size, *other_place, other.size, file);
  auto const& windows = map.placement.windows;
  auto const& other_windows = other.placement.windows;
  if (!windows || !other_windows || map.size != other.size || windows->data == other_windows->data) return "";
  return fmt::format("its data window starts at ({}, {}), and not at ({}, {})", other_windows->data.left,
                     other_windows->data.top, windows->data.left, windows->data.top);
}

}  // namespace slipface
