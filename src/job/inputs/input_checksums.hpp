// The checksums by which a checkpoint knows its inputs. Only rank 0 reads the files, so the values are valid
// there only; the other ranks get the same keys.
#pragma once

#include "job/inputs/inputs.hpp"

namespace slipface {

/// A checksum of each option's first file.
[[nodiscard]] SettingsRecord first_checksums(Settings const& settings, Inputs const& inputs);

/// Checksums of the animated inputs, from the frame after the start up to some frame.
struct SequenceChecksums {
  /// One for each option.
  SettingsRecord files;
  /// One for the side files of all their maps, such as world files.
  std::uint64_t side_files = 0;

  [[nodiscard]] static SequenceChecksums up_to(Inputs const& inputs, int last_frame);
  /// Folds in the next frame.
  void add(Inputs const& inputs, int frame);
};

}  // namespace slipface
