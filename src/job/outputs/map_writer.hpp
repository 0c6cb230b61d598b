#pragma once

#include "job/inputs/inputs.hpp"
#include "job/outputs/tile_links.hpp"

namespace slipface {

/// One layer of one frame, on its way to the disk.
struct MapToWrite {
  Path pattern;
  /// Of the band.
  AreaFiller fill;
  ImageStyle style;
  int channels = 1;
  bool is_flags = false;
  Range range;
  /// Null if every tile is written anew.
  TileLinks* links = nullptr;
  /// With links: outside these patches it is as it was last written. Null if that is not known.
  PatchSet const* changed = nullptr;
};

/// Writes layers as the input's whole map: from the bands of all ranks, with any border that the input
/// repeats, and into one file or into tiles.
class MapWriter {
 public:
  MapWriter() = default;
  /// Refuses a pattern for the output that cannot name its tiles.
  MapWriter(Settings const& settings, Inputs const& inputs, Path const& pattern, Reporter const& reporter);

  /// Whether outputs that are not named one by one should be tiles.
  [[nodiscard]] static bool wants_tiles(Settings const& settings, Inputs const& inputs);

  [[nodiscard]] std::vector<Path> files(Path const& pattern) const;
  /// Empty for one file. Otherwise it differs between cuts.
  [[nodiscard]] std::string describe_cut() const;

  /// Each rank writes the tiles that start in its band, on all its cores. Rank 0 writes a file that is much
  /// taller than a band, as a stream. Returns the count of clipped values, once every file is there.
  [[nodiscard]] std::size_t write(MapToWrite const& map) const;

  /// Of files that match a pattern, and are not among ours. The constructor does so for its own.
  void warn_of_strays(Path const& pattern, Reporter const& reporter) const;

 private:
  [[nodiscard]] int writer_of(Tile const& tile) const;
  /// Gives a filler of the whole map, which serves for this rank's tiles.
  [[nodiscard]] AreaFiller with_rows_below(MapToWrite const& map) const;
  /// `fill` is of the whole map.
  [[nodiscard]] std::size_t write_tile(MapToWrite const& map, AreaFiller const& fill, std::size_t tile,
                                       int threads) const;

  Band band_;
  int threads_ = 1;
  bool repeats_border_ = false;
  bool is_cut_ = false;
  Tiling tiles_;
};

/// Refuses a format that would put the input's heights in the wrong place.
void check_placing(ImageFormat format, Settings const& settings, Inputs const& inputs);

}  // namespace slipface
