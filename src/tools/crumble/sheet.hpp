#pragma once

#include "base/files.hpp"
#include "base/reporter.hpp"
#include "tools/crumble/crumble.hpp"

namespace slipface {

struct CrumbleResult {
  Size frame_size;
  std::size_t grains = 0;
  /// Of the first variant.
  int steps = 0;
  std::vector<Path> files;
};

[[nodiscard]] CrumbleResult run_crumble(Settings const& settings, Reporter const& reporter);

}  // namespace slipface
