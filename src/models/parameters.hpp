#pragma once

#include <cstdint>
#include <optional>

#include "base/names.hpp"
#include "grid/geometry.hpp"

namespace slipface {

enum class Model { sand, sandpile4, sandpile8, gradient };
template <>
inline constexpr auto names_of<Model> = name_list("sand", "sandpile4", "sandpile8", "gradient");

enum class Edges { closed, open, wrap };
template <>
inline constexpr auto names_of<Edges> = name_list("closed", "open", "wrap");

enum class ScheduleKind { automatic, two_pass, strips, tiles };
template <>
inline constexpr auto names_of<ScheduleKind> = name_list("auto", "two-pass", "strips", "tiles");

/// In metres per second squared. Forces, balls and pressure take world units as metres.
inline constexpr double gravity = 9.81;

/// The constants of a model that are the same for every cell.
struct Physics {
  Model model = Model::sand;
  Edges edges = Edges::closed;
  CellSize cell;
  double transfer = 0.25;
  double flow = 0.1;
  double sedimentation = 0;
  /// Where the wind blows to: 0 is right and 90 is up in the picture.
  std::optional<double> wind_degrees;
  double wind_strength = 1;
  std::uint32_t seed = 0;
};

/// How the work is done. Nothing here changes a result.
struct Tuning {
  ScheduleKind schedule = ScheduleKind::automatic;
  int threads = 0;  ///< 0 for as many as the device has
};

}  // namespace slipface
