#include "io/raster/georeference.hpp"

#include <fmt/core.h>

#include <cmath>

namespace slipface {
namespace {

/// Tiny cells, placed within the range of longitude and latitude, under terrain that would be all cliff.
bool looks_like_degrees(Georeference const& place, Size size, CellSize cell, double relief) {
  auto const [longitude, latitude] = place.at(size.width / 2.0, size.height / 2.0);
  bool const at_origin = std::abs(longitude - size.width * cell.x / 2) < cell.x / 2;
  return std::abs(longitude) <= 360 && std::abs(latitude) < 90 && cell.x <= (at_origin ? 0.001 : 0.1) &&
         relief > 2 * longer_side(size, cell);
}

}  // namespace

Georeference Georeference::north_up(double west, double north, CellSize cell) {
  return {{west, cell.x, 0, north, 0, -cell.y}};
}

std::pair<double, double> Georeference::at(double column, double row) const {
  return {transform[0] + column * transform[1] + row * transform[2],
          transform[3] + column * transform[4] + row * transform[5]};
}

std::optional<CellSize> Georeference::native_cell() const {
  auto const length = [](double a, double b) {
    return a == 0 || b == 0 ? std::abs(a + b) : std::sqrt(a * a + b * b);
  };
  CellSize const cell{length(transform[1], transform[4]), length(transform[2], transform[5])};
  return has_grid && std::isnormal(cell.x) && std::isnormal(cell.y) ? std::optional(cell) : std::nullopt;
}

bool Georeference::is_placed(Size size) const {
  if (!has_grid || (!crs.empty() && !is_local)) return has_grid;
  // Formats count from the middle or the corner of the first or the last row.
  auto const near_origin = [this](std::pair<double, double> corner) {
    return std::abs(corner.first) <= std::abs(transform[1]) &&
           std::abs(corner.second) <= std::abs(transform[5]);
  };
  return !near_origin(at(0, 0)) && !near_origin(at(0, size.height));
}

std::optional<CellSize> cell_in_metres(Georeference const& place, Size size, double relief,
                                       std::vector<std::string>& guesses) {
  auto const native = place.native_cell();
  if (!native) return std::nullopt;
  CellSize const cell{native->x * place.unit, native->y * place.unit};
  bool const guessed =
      place.units == Georeference::Units::unknown && looks_like_degrees(place, size, cell, relief);
  if (place.units == Georeference::Units::angles || guessed) {
    double const latitude =
        std::clamp(place.at(size.width / 2.0, size.height / 2.0).second * place.unit, -89.0, 89.0);
    // Maths libraries differ in the last bit; this rounds the difference away.
    double const narrowing = std::round(std::cos(radians(latitude)) * 0x1p24) * 0x1p-24;
    guesses.push_back(
        fmt::format("the cell size {} in degrees, and is converted to metres at latitude {:.2f}",
                    guessed ? "seems to be" : "is", latitude));
    return CellSize{cell.x * place.metres_a_degree * narrowing, cell.y * place.metres_a_degree};
  }
  if (auto const ground = place.ground_cell;
      ground && std::max(std::abs(ground->x / cell.x - 1), std::abs(ground->y / cell.y - 1)) > 0.005) {
    guesses.emplace_back(
        "the projection stretches distances, so the cell size is that on the ground at its middle");
    return ground;
  }
  if (place.unit != 1)
    guesses.push_back(fmt::format("the cell size is converted to metres from units of {:.6g} m", place.unit));
  return cell;
}

}  // namespace slipface
