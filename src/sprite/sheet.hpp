#pragma once

#include <optional>

#include "base/files.hpp"
#include "base/reporter.hpp"
#include "sprite/crumble.hpp"

namespace slipface {

struct CrumbleJob {
  Path sprite;
  /// A .png for a sheet and its atlas, a .png pattern for single frames, or a .gif.
  Path output;
  CrumbleSettings settings;
  int variants = 1;
  std::optional<Rect> crop;
  /// Empty columns added on the left and on the right.
  int pad = 0;
  /// Pixels of this colour are empty.
  std::optional<std::array<std::uint8_t, 3>> colour_key;
  double frames_per_second = 12;
};

struct CrumbleResult {
  Size frame_size;
  std::size_t grains = 0;
  /// Of the first variant.
  int steps = 0;
  std::vector<Path> files;
};

[[nodiscard]] CrumbleResult run_crumble(CrumbleJob const& job, Reporter const& reporter);

}  // namespace slipface
