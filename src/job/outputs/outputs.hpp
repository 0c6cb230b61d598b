#pragma once

#include "job/outputs/map_writer.hpp"
#include "job/outputs/preview_writer.hpp"
#include "job/outputs/ranges.hpp"
#include "job/outputs/seals.hpp"
#include "job/outputs/tables.hpp"

namespace slipface {

/// The files of a run: where they go, and writing them. Other ranks than the first write only tiles.
class Outputs {
 public:
  /// Checks the names, and touches nothing.
  Outputs(Settings const& settings, Inputs const& inputs, Scene const& scene, std::vector<int> frames,
          Reporter const& reporter);

  [[nodiscard]] std::vector<int> const& frames() const { return frames_; }
  [[nodiscard]] bool wants(int frame) const {
    return std::binary_search(frames_.begin(), frames_.end(), frame);
  }
  /// Empty unless the format has 16 bits.
  [[nodiscard]] LayerRanges const& ranges() const { return ranges_; }
  /// Where this run keeps a file or folder of its own. Runs with other patterns in one folder get other
  /// names.
  [[nodiscard]] Path private_path(std::string_view name) const;
  /// Differs between runs that would write different bytes for one scene, in any layer.
  [[nodiscard]] std::string describe_style() const;

  /// Those that a snapshot must have for `write`.
  [[nodiscard]] std::vector<Layer const*> const& needed_layers() const { return needed_layers_; }

  /// Refuses to overwrite an input, makes the folders, and clears what killed jobs left in them. `others` are
  /// further files that the job writes.
  void prepare(FileSet const& inputs, std::vector<Path> others) const;
  void write(Snapshot const& snapshot);
  [[nodiscard]] Tables& tables() { return tables_; }
  /// Writes the files that span the whole shot.
  void finish();
  [[nodiscard]] std::size_t clipped() const { return clipped_; }

  /// Puts the frames written so far on the disk, and adds what `finish` will need to a checkpoint's parts.
  void save(std::map<std::string, std::string>& parts);
  /// Takes that back. False, with nothing changed, unless each wanted frame up to `frame` is there as this
  /// run would write it.
  [[nodiscard]] bool restore(std::map<std::string, std::string> const& parts, int frame);

 private:
  [[nodiscard]] std::vector<FrameFile> files_of(int frame) const;
  [[nodiscard]] ImageStyle style_of(Layer const& layer) const;
  /// For a checkpoint that has no seals: as far as the headers of a frame's layers tell.
  [[nodiscard]] bool headers_agree(int frame) const;
  [[nodiscard]] Path cloud_path(std::string_view kind, int frame) const;

  Settings settings_;
  Team team_;
  std::vector<int> frames_;
  FramePattern pattern_;
  Path folder_;
  std::string suffix_;
  ImageStyle style_;
  LayerRanges ranges_;
  std::vector<Layer const*> needed_layers_;
  double floor_;
  MapWriter writer_;
  /// A checksum of the first maps as they were read, and of their place. Side files can change those while
  /// the maps' own files stay.
  std::string reading_;
  /// For --link-unchanged: each layer's last tiles.
  std::map<Layer const*, TileLinks> links_;
  /// For those and for the preview: what the last frame was made from, and where it had changed.
  Maps last_maps_;
  PatchSet last_changes_;
  std::optional<PreviewWriter> preview_;
  Tables tables_;
  /// The frames that have been written since the last checkpoint.
  std::vector<int> unsealed_;
  Seals seals_;
  std::size_t clipped_ = 0;
};

}  // namespace slipface
