#pragma once

#include <set>

#include "io/state/checkpoint_file.hpp"

namespace slipface {

/// One of the files of a frame.
struct FrameFile {
  Path path;
  /// All that shapes its bytes besides the scene.
  std::string shaping;
};

/// Checksums of the files that a run has written. A checkpoint holds them, so that a resumed run can tell
/// whether the frames on the disk are still the ones that it would write.
class Seals {
 public:
  Seals() = default;
  /// Those of a checkpoint. One of the first release has none.
  explicit Seals(CheckpointParts const& parts);

  /// Puts the files on the disk, and seals them.
  void seal(std::vector<std::pair<int, FrameFile>> const& files_by_frame);
  /// Whether the file is there, and is as it was sealed. If the checkpoint had no seals, any file will do,
  /// and is sealed now.
  [[nodiscard]] bool vouch_for(int frame, FrameFile const& file);
  [[nodiscard]] bool were_saved() const { return were_saved_; }
  void save(CheckpointParts& parts) const;

 private:
  std::set<std::string> seals_;
  bool were_saved_ = false;
};

}  // namespace slipface
