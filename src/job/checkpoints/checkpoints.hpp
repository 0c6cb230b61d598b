#pragma once

#include "base/reporter.hpp"
#include "grid/band.hpp"
#include "io/state/checkpoint_file.hpp"
#include "parameters/record.hpp"

namespace slipface {

struct Checkpoint {
  /// Substeps since the start frame; above 0.
  std::uint32_t steps = 0;
  /// Checksums of the input sequences, up to the frame that those steps reach into.
  SettingsRecord sequences;
  SettingsRecord scene;
  CheckpointParts parts;
};

/// The checkpoints of one scene, in a folder. Each is one file of the whole map, however many ranks wrote it.
/// Only rank 0 judges them, so only it calls the functions that are passed here.
class Checkpoints {
 public:
  Checkpoints(Path folder, SettingsRecord scene, Band const& band);

  /// Keeps this one and the newest few.
  void save(Checkpoint checkpoint) const;

  /// The newest sound one that `usable` takes. Damaged ones are set aside, and one of another scene is
  /// refused.
  [[nodiscard]] std::optional<Checkpoint> find(std::function<bool(Checkpoint const&)> const& usable,
                                               Reporter const& reporter) const;
  /// Refuses a checkpoint, if the two records differ.
  void require_same(SettingsRecord const& saved, SettingsRecord const& current) const;

  /// For a run that starts afresh, and so overwrites the frames that those of another scene stand for.
  /// `still_valid` decides for those with the same settings and first frame.
  void remove_stale(std::function<bool(Checkpoint const&)> const& still_valid) const;

 private:
  /// The newest first.
  [[nodiscard]] std::vector<Path> list() const;

  /// Rank 0 writes its own parts, and for a plane the bands of all ranks, end to end.
  void write(Path const& path, CheckpointParts const& parts) const;
  /// None if it is damaged.
  [[nodiscard]] std::optional<Checkpoint> load(Path const& path) const;

  Team team_;
  PartShares shares_;
  Path folder_;
  SettingsRecord scene_;
};

/// The name of the model that the newest checkpoint in a folder was saved under. Empty if there is none.
[[nodiscard]] std::string model_of_checkpoints(Path const& folder);

}  // namespace slipface
