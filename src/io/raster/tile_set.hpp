#pragma once

#include "io/raster/seams.hpp"
#include "io/raster/tile_places.hpp"

namespace slipface {

/// The files that a pattern with {x} and {y} names, fitted together into one map. Tiles that do not fit are
/// an InputError that names both.
class TileSet {
 public:
  TileSet(Path pattern, ReadOptions const& options);

  /// As of one file that held them all.
  [[nodiscard]] RasterHeader const& header() const { return whole_; }
  [[nodiscard]] std::vector<TileFile> const& files() const { return files_; }
  /// In the order of the files.
  [[nodiscard]] Tiling const& tiling() const { return tiling_; }

 private:
  /// The columns of tiles, or their rows.
  struct Axis {
    int first_number = 0;
    /// In cells, and the tile that each is taken from.
    std::vector<int> lengths;
    std::vector<std::optional<std::size_t>> witnesses;

    [[nodiscard]] std::int64_t start_of(std::size_t index, int overlap) const;
  };

  [[noreturn]] void refuse(std::size_t a, std::size_t b, std::string_view cause, std::string_view fix) const;
  void check_kinds() const;
  /// Gives the tiles those places, and sorts them by row and column.
  void arrange(std::vector<TilePlace> places);
  [[nodiscard]] std::vector<TilePlace> places_by_name(TileOrder order) const;
  [[nodiscard]] Axis measure(bool rows) const;
  [[nodiscard]] Rect area_of(std::size_t tile, int overlap) const;
  [[nodiscard]] Size size_with(int overlap) const;
  [[nodiscard]] std::vector<Seam> seams() const;
  /// Whether the files say where they lie.
  [[nodiscard]] bool is_placed() const;
  /// Why a tile is not where it should be beside another; empty if it is.
  [[nodiscard]] std::string misplacement(std::size_t tile, std::size_t other, int overlap) const;
  void check_places(int overlap) const;
  /// Reads the tiles' borders, if that has not been done.
  [[nodiscard]] std::vector<Seam> surveyed_seams(ReadOptions const& options);
  /// Turns the rows over if only then the ground runs on across the seams.
  void choose_order(ReadOptions const& options);
  [[nodiscard]] int overlap_by_values(ReadOptions const& options, bool must_share);
  [[nodiscard]] int choose_overlap(ReadOptions const& options);
  void join(int overlap);
  /// The number that the name of a tile would have in a column or a row.
  [[nodiscard]] TileNumber number_at(bool rows, std::size_t index) const;
  void note_missing_tiles();

  Path pattern_;
  std::vector<TileFile> files_;
  std::vector<RasterHeader> headers_;
  std::vector<TilePlace> places_;
  /// Empty until they are needed.
  std::vector<std::string> borders_;
  std::vector<std::string> warnings_;
  Axis columns_, rows_;
  RasterHeader whole_;
  Tiling tiling_;
  bool is_guess_ = false;
};

}  // namespace slipface
