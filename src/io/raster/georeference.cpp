#include "io/raster/georeference.hpp"

#include <fmt/core.h>

#include <cmath>

namespace slipface {
namespace {

constexpr double metres_per_degree = 111'320;
/// The key directory is a header and then entries, each of this many words.
constexpr std::size_t entry_words = 4;
constexpr std::uint16_t web_mercator = 3857;

/// Tiny cells, placed within the range of longitude and latitude, under terrain that would be all cliff.
bool looks_like_degrees(Georeference const& place, Size size, CellSize cell, double relief) {
  auto const [longitude, latitude] = place.centre(size);
  bool const at_origin = std::abs(longitude - size.width * cell.x / 2) < cell.x / 2;
  return std::abs(longitude) <= 360 && std::abs(latitude) < 90 && cell.x <= (at_origin ? 0.001 : 0.1) &&
         relief > 2 * longer_side(size, cell);
}

}  // namespace

Georeference Georeference::north_up(double west, double north, CellSize cell) {
  return {.pixel_scale = {cell.x, cell.y, 0}, .tie_points = {0, 0, 0, west, north, 0}};
}

std::uint16_t Georeference::key(GeoKey id) const {
  for (std::size_t i = entry_words; i + entry_words <= keys.size(); i += entry_words) {
    if (keys[i] == static_cast<std::uint16_t>(id) && keys[i + 1] == 0) return keys[i + 3];
  }
  return 0;
}

void Georeference::set_key(GeoKey id, std::uint16_t value) {
  auto const number = static_cast<std::uint16_t>(id);
  if (keys.size() < entry_words) keys = {1, 1, 0, 0};
  keys.resize(keys.size() / entry_words * entry_words);
  auto entry = keys.begin() + entry_words;
  while (entry != keys.end() && *entry < number) entry += entry_words;
  if (entry != keys.end() && *entry == number) entry = keys.erase(entry, entry + entry_words);
  keys.insert(entry, {number, 0, 1, value});
  keys[3] = static_cast<std::uint16_t>(keys.size() / entry_words - 1);
}

double Georeference::metres_per(GeoKey unit) const {
  switch (key(unit)) {
    case 9002: return 0.3048;
    case 9003: return 1200.0 / 3937;
    case 9036: return 1000;
    default: return 1;
  }
}

std::optional<CellSize> Georeference::native_cell() const {
  CellSize cell{0, 0};
  if (pixel_scale.size() >= 2) {
    cell = {std::abs(pixel_scale[0]), std::abs(pixel_scale[1])};
  } else if (auto const& m = transformation; m.size() == 16) {
    cell = {std::sqrt(m[0] * m[0] + m[4] * m[4]), std::sqrt(m[1] * m[1] + m[5] * m[5])};
  }
  return std::isnormal(cell.x) && std::isnormal(cell.y) ? std::optional(cell) : std::nullopt;
}

std::pair<double, double> Georeference::centre(Size size) const {
  double const x = size.width / 2.0;
  double const y = size.height / 2.0;
  if (auto const& tie = tie_points; pixel_scale.size() >= 2 && tie.size() >= 6) {
    return {tie[3] + (x - tie[0]) * pixel_scale[0], tie[4] - (y - tie[1]) * pixel_scale[1]};
  }
  if (auto const& m = transformation; m.size() == 16) {
    return {m[0] * x + m[1] * y + m[3], m[4] * x + m[5] * y + m[7]};
  }
  return {0, 0};
}

std::optional<CellSize> cell_in_metres(Georeference const& place, Size size, double relief,
                                       std::vector<std::string>& guesses) {
  auto const cell = place.native_cell();
  if (!cell) return std::nullopt;
  std::uint16_t const model = place.key(GeoKey::model_type);
  bool const guessed = model == 0 && looks_like_degrees(place, size, *cell, relief);
  if (model == Georeference::geographic || guessed) {
    double const latitude = std::clamp(place.centre(size).second, -89.0, 89.0);
    // Maths libraries differ in the last bit; this rounds the difference away.
    double const narrowing = std::round(std::cos(radians(latitude)) * 0x1p24) * 0x1p-24;
    guesses.push_back(
        fmt::format("the cell size {} in degrees, and is converted to metres at latitude {:.2f}",
                    guessed ? "seems to be" : "is", latitude));
    return CellSize{cell->x * metres_per_degree * narrowing, cell->y * metres_per_degree};
  }
  if (place.key(GeoKey::projected_system) == web_mercator) {
    guesses.emplace_back("the cell size is in Web Mercator units, which overstate distances off the equator");
  }
  double const unit = place.metres_per(GeoKey::linear_unit);
  if (unit != 1)
    guesses.push_back(fmt::format("the cell size is converted to metres from units of {:.6g} m", unit));
  return CellSize{cell->x * unit, cell->y * unit};
}

}  // namespace slipface
