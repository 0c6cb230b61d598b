#pragma once

#include "io/raster/seams.hpp"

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
  [[nodiscard]] Axis measure(bool rows) const;
  [[nodiscard]] Rect area_of(std::size_t tile, int overlap) const;
  [[nodiscard]] Size size_with(int overlap) const;
  [[nodiscard]] std::vector<Seam> seams() const;
  /// Whether the files say where they lie.
  [[nodiscard]] bool is_placed() const;
  /// Why a tile is not where it should be beside another; empty if it is.
  [[nodiscard]] std::string misplacement(std::size_t tile, std::size_t other, int overlap) const;
  [[nodiscard]] int overlap_by_places() const;
  [[nodiscard]] int overlap_by_values(ReadOptions const& options, bool must_share);
  [[nodiscard]] int choose_overlap(ReadOptions const& options);
  void join(int overlap);
  void note_missing_tiles();

  Path pattern_;
  std::vector<TileFile> files_;
  std::vector<RasterHeader> headers_;
  Axis columns_, rows_;
  RasterHeader whole_;
  Tiling tiling_;
  bool is_guess_ = false;
};

}  // namespace slipface
