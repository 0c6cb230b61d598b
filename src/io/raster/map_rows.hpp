// The two stages of reading a map, for a caller that wants only some of its rows.
#pragma once

#include <cmath>

#include "io/raster/heightmap.hpp"

namespace slipface {

/// What the samples have shown. For a map that is read in parts, `merge` gives the findings of the whole.
struct Findings {
  /// Green and blue repeat red, or else are all 0.
  bool is_grey = true;
  bool is_red_only = true;
  bool has_transparency = false;
  /// A value that usually marks no data, and was not declared to. All such values are negative; 0 for none.
  double undeclared_marker = 0;
  /// Of the heights. Found only for a georeferenced file or a map of heights, where they matter.
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;

  void merge(Findings const& other);
};

/// Rows whose samples have become heights, before the checks and guesses that need the whole map.
struct MapRows {
  Heightmap map;
  Findings findings;
  /// The file's own scale and offset.
  Scaling scaling;
  /// The height between neighbouring values of an integer file, which --smooth removes. 0 for no smoothing.
  double terrace_step = 0;
};

/// Reads the rows that the options ask for, from a file or a tile set.
[[nodiscard]] MapRows read_rows(Path const& path, ReadOptions const& options);
/// The same for values that are in memory, as if from a file of that `name` and that type.
template <typename T>
[[nodiscard]] MapRows rows_of_array(Field<T> const& values, Path const& name, ReadOptions const& options);

/// Settles the cell size, and notes guesses and warnings. `rows` must have the findings of the whole map.
[[nodiscard]] Heightmap interpret(MapRows rows, Path const& path, ReadOptions const& options);

/// Refuses a picture whose colour channels differ.
void require_grey(Findings const& findings, Path const& path, ReadOptions const& options);
/// The cell size that the options give a map of that size, or else the file's.
[[nodiscard]] CellSize chosen_cell(std::optional<CellSize> from_file, Size size, ReadOptions const& options);
/// Where the options are borrowed, a file's own ending decides its type.
[[nodiscard]] RawLayout raw_layout_for(Path const& path, ReadOptions const& options);

}  // namespace slipface
