#pragma once

#include "contact/workspace.hpp"

namespace slipface::contact {

/// The craters that are being dug. The work that a descending body does against the sand's inertia opens a
/// bowl, whose radius goes as the fourth root of that work (Uehara, Ambroso, Ojha and Durian, 2003). The
/// bowl's sand leaves as a curtain.
class Impacts {
 public:
  Impacts(Workspace const& workspace, Units const& units) : workspace_(&workspace), units_(units) {}

  /// Takes the work that squares have summed since the last stride. `strength_at` gives the height of a wall
  /// that just stands on a cell of the map, in world units.
  void begin_stride(std::span<Square const> squares, std::function<double(int x, int y)> const& strength_at);
  [[nodiscard]] bool empty() const { return craters_.empty(); }
  /// No curtain leaves faster, in the kernels' units.
  [[nodiscard]] double fastest() const;
  /// Adds the squares that they may dig in.
  void add_squares(std::vector<int>& squares) const;
  /// Lets them grow for a time, in the kernels' units.
  [[nodiscard]] std::vector<Impact> step(double time);

  void save(StateParts& state) const;
  void load(StateParts const& state);

 private:
  /// Lengths are in shorter sides of a cell. A checkpoint holds its bytes.
  struct Crater {
    /// In cells of the grid.
    double x = 0;
    double y = 0;
    /// Over the weight of a unit cube of sand.
    double work = 0;
    double fastest = 0;
    double radius = 0;
    double final_radius = 0;
    /// How long ago the last work was done.
    double quiet = 0;
    std::int64_t parcel_size = 0;
  };

  void add_work(Square const& square);

  Workspace const* workspace_;
  Units units_;
  std::vector<Crater> craters_;
};

}  // namespace slipface::contact
