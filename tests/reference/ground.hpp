#pragma once

// The models and sprung balls in plain C++, a cell at a time. Nothing here can include the product's
// code: it is built without its include path.
//
// Unlike in the kernels, cells hand sand straight to their neighbours, and edges and walls are tests, not
// ghost cells and flags. All heights are in quanta.

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace reference {

/// Heights stay within this, and a cell with no data holds the other.
inline constexpr int lowest_height = -(3 << 27);
inline constexpr int no_data = (3 << 29) - 1;

struct Place {
  int x = 0;
  int y = 0;

  Place operator+(Place other) const { return {x + other.x, y + other.y}; }
  Place operator-(Place other) const { return {x - other.x, y - other.y}; }
};

/// A cell to the right, and a cell down.
inline constexpr std::array<Place, 2> unit{{{1, 0}, {0, 1}}};

/// Empty for a control that is not in use.
template <typename T>
struct Grid {
  int width = 0;
  int height = 0;
  std::vector<T> cells;

  [[nodiscard]] bool empty() const { return cells.empty(); }
  [[nodiscard]] bool holds(Place at) const { return at.x >= 0 && at.y >= 0 && at.x < width && at.y < height; }
  T& operator[](Place at) { return cells[static_cast<std::size_t>(at.y) * width + at.x]; }
  T const& operator[](Place at) const { return cells[static_cast<std::size_t>(at.y) * width + at.x]; }

  /// Another of the same size.
  template <typename Other>
  [[nodiscard]] Grid<Other> filled_with(Other value) const {
    return {width, height, std::vector<Other>(cells.size(), value)};
  }
  /// Row by row, with `margin` cells around.
  [[nodiscard]] std::vector<Place> places(int margin = 0) const {
    std::vector<Place> all;
    for (int y = -margin; y < height + margin; ++y) {
      for (int x = -margin; x < width + margin; ++x) all.push_back({x, y});
    }
    return all;
  }
};

/// What a user would give.
struct Givens {
  std::string model = "sand";
  std::string edges = "closed";
  double cell_x = 1;
  double cell_y = 1;
  int repose_step = 0;
  int substeps = 1;
  std::uint32_t seed = 0;
  double transfer = 0;
  double flow = 0;
  double sedimentation = 0;
  std::optional<double> wind_degrees;
  double wind_strength = 0;
  bool local_wind = false;
  /// For `avalanche`. The slopes are those of the scene's two angles.
  double start_slope = 0;
  double stop_slope = 0;
  double gravity = 0;
  double quantum = 0;
  double step_seconds = 0;
  double drag = 0;
  /// For `dunes`.
  double dune_size = 0;
  double sand_supply = 0;

  Grid<int> heights, bedrock, force, source;
  Grid<float> mobility, repose_steps, vegetation;
  Grid<int> shelter;
  /// The height of an upright wall that just stands.
  Grid<float> strength;
};

/// The state of the sand, and what the controls make of each cell. Places may lie beyond the map.
struct Ground {
  explicit Ground(Givens given);

  /// The controls may be replaced between frames.
  Givens givens;
  Grid<int> heights;
  Grid<int> ball_force;
  float mobility_under_balls = 1;
  Grid<float> outflow;
  Grid<int> touched;
  std::int64_t added = 0;
  std::int64_t removed = 0;

  [[nodiscard]] bool beyond(Place at) const { return givens.edges != "wrap" && !heights.holds(at); }
  /// The cell of the map that stands for a place: across the seam, or else the nearest.
  [[nodiscard]] Place inside(Place at) const;
  [[nodiscard]] bool frozen(Place at) const;
  [[nodiscard]] bool wall(Place at) const;
  [[nodiscard]] int rock(Place at) const;
  /// Beyond an open edge the ground stays at its starting height, and is bare.
  [[nodiscard]] int height(Place at) const {
    return beyond(at) ? givens.heights[inside(at)] : heights[inside(at)];
  }
  [[nodiscard]] int surface(Place at) const;
  [[nodiscard]] int depth(Place at) const { return height(at) - rock(at); }
  [[nodiscard]] float slowed(Place at, float amount) const;
  [[nodiscard]] int repose_step(Place at) const;
  /// To the neighbour across (0), down (1) or on a diagonal (2), over the shorter side of a cell.
  [[nodiscard]] double distance(int axis) const;
  /// What wind adds to a drop along an axis.
  [[nodiscard]] int tilt(int axis, double share = 1) const;
  /// The same under a local wind, where sand stops on a drop of `step`.
  [[nodiscard]] int local_tilt(int axis, float step) const;
  [[nodiscard]] double least_repose_step() const;
  /// The random bits of a column, and of a row in one step.
  [[nodiscard]] std::uint32_t column_key(int x) const;
  [[nodiscard]] std::uint32_t row_key(int y, std::uint32_t step) const;
  /// Smooth noise from -1 to 1.
  [[nodiscard]] float mottle(Place at) const;
  /// Right and down.
  [[nodiscard]] std::array<double, 2> wind() const;

  /// Adds to a cell, or takes from it as far as there is sand, and enters that in the books.
  void supply(Place at, int amount);
  /// Supplies a step's share of the sources.
  void feed(std::uint32_t step);
};

inline float real(double value) { return static_cast<float>(value); }
inline int whole(float value) { return static_cast<int>(value); }

/// One substep of `sand`, a sandpile or `gradient`.
void substep(Ground& ground, std::uint32_t step);
/// 1 where such a model would move sand.
[[nodiscard]] Grid<int> unstable_cells(Ground const& ground);

/// In metres, kilograms and seconds.
struct Ball {
  std::array<double, 3> position;
  double radius;
  double mass;
  std::array<double, 3> velocity{};
};

struct BallWorld {
  double quantum;
  /// The height of a cell that holds 0 quanta.
  double datum;
  double density;
  double eta;
  double seconds;
};

/// Sets the balls' force on the sand, and moves them on by one substep.
void bounce(Ground& ground, std::vector<Ball>& balls, BallWorld const& world);

}  // namespace reference
