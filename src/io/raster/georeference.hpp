#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "grid/geometry.hpp"

namespace slipface {

/// The GeoTIFF keys that decide units.
enum class GeoKey : std::uint16_t {
  model_type = 1024,
  geographic_system = 2048,
  projected_system = 3072,
  linear_unit = 3076,
  vertical_unit = 4099
};

/// A map's place on the Earth, kept as the GeoTIFF tags that say it.
struct Georeference {
  static constexpr std::uint16_t projected = 1;
  static constexpr std::uint16_t geographic = 2;
  static constexpr std::uint16_t user_defined = 32767;
  static constexpr std::uint16_t metre = 9001;

  std::vector<double> pixel_scale;
  std::vector<double> tie_points;
  std::vector<double> transformation;
  std::vector<std::uint16_t> keys;
  std::vector<double> key_numbers;
  std::string key_text;

  /// A north-up grid whose top-left corner is at (west, north).
  [[nodiscard]] static Georeference north_up(double west, double north, CellSize cell);

  /// 0 if the key is absent.
  [[nodiscard]] std::uint16_t key(GeoKey id) const;
  void set_key(GeoKey id, std::uint16_t value);
  /// How many metres make the unit that a key names; 1 if it names none.
  [[nodiscard]] double metres_per(GeoKey unit) const;

  /// A cell's size in the file's own units.
  [[nodiscard]] std::optional<CellSize> native_cell() const;
  /// The coordinates of the middle of a map of that size.
  [[nodiscard]] std::pair<double, double> centre(Size size) const;
};

/// A cell's size in metres. Where the file names no units they are guessed from the coordinates and from
/// `relief`, the span of the heights. Conversions and guesses are added to `guesses`.
[[nodiscard]] std::optional<CellSize> cell_in_metres(Georeference const& place, Size size, double relief,
                                                     std::vector<std::string>& guesses);

}  // namespace slipface
