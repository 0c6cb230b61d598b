#pragma once

// Telling from their values whether tiles continue their neighbours, and how many cells they repeat.

#include "io/raster/heightmap.hpp"

namespace slipface {

/// The side that two tiles have in common.
struct Seam {
  /// Indices of the left or upper tile, and of the other.
  std::size_t first = 0;
  std::size_t second = 0;
  /// The second is below the first.
  bool is_level = false;

  /// Counts of places along it. First, where the two borders differ.
  int unequal = 0;
  /// Where they are equal, and the cells next to them are not mirror images. Level or symmetric ground has
  /// none.
  int lopsided = 0;
  /// Of those, where both of the cells next to them differ from them, which is seldom so by chance.
  int telling = 0;

  /// Sums over the unequal places: of the gap between the borders, and of the least difference among the
  /// cells beside them. Between separate tiles the two are alike; borders that were rounded apart have a far
  /// smaller gap.
  double gap = 0;
  double relief = 0;
  /// The sum over all places of the mean step from a border to the cell inside it.
  double step = 0;
  /// Bit n is set if the last n lines of the first tile are the first n of the second.
  std::uint64_t overlaps = 0;

  [[nodiscard]] bool is_plainly_shared() const {
    return (telling >= 4 && telling > 10 * unequal) || (unequal >= 8 && relief > 20 * gap);
  }
};

/// Reads every tile, and keeps what `survey_seams` needs of each.
[[nodiscard]] std::vector<std::string> read_borders(std::vector<TileFile> const& files, ReadOptions options);
/// Fills in the counts. Neighbours must be as long as each other along their seam.
void survey_seams(std::vector<Seam>& seams, std::vector<std::string> const& borders);

/// What the seams of a set say together, once they are surveyed.
struct Fit {
  explicit Fit(std::vector<Seam> const& seams);

  /// The one overlap that they all have; 0 if there is none, or several.
  int overlap = 0;
  /// How many times the steps beside them they jump by. 0 where the ground is level.
  double jump = 0;
};

}  // namespace slipface
