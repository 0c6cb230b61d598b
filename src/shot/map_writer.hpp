#pragma once

#include "shot/inputs.hpp"

namespace slipface {

/// Writes a layer as the input's whole map: from the bands of all ranks, with any border that the input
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
  /// `own` is of the band. Rank 0 writes, as a stream, and gets the count of clipped values.
  [[nodiscard]] std::size_t write(Path const& pattern, Image own, ImageStyle style) const;
  /// Of files that match a pattern, and are not among ours. The constructor does so for its own.
  void warn_of_strays(Path const& pattern, Reporter const& reporter) const;

 private:
  Band band_;
  bool repeats_border_ = false;
  bool is_cut_ = false;
  Tiling tiles_;
};

/// Refuses a format that would put the input's heights in the wrong place.
void check_placing(ImageFormat format, Settings const& settings, Inputs const& inputs);

}  // namespace slipface
