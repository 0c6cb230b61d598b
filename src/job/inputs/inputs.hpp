#pragma once

#include "job/inputs/map_sequence.hpp"
#include "job/inputs/mesh_reader.hpp"

namespace slipface {

/// By the names that the settings have for them.
using HandedFiles = std::map<Path, Handed>;

/// A file or a tile set that an option names, on one frame.
struct InputFile {
  std::string option;
  Path path;
  bool is_of_sequence = false;
};

/// Loads the maps that the settings name, a frame at a time. Frames are those of the output, which under
/// --time-scale are not those of the files.
class Inputs {
 public:
  /// Reads the first frame. Without a `start_frame`, no path is taken as a pattern.
  Inputs(Settings settings, std::optional<int> start_frame, Reporter const& reporter,
         HandedFiles const& handed = {}, Team team = {});

  [[nodiscard]] InputFacts const& facts() const { return reader_->facts(); }
  [[nodiscard]] Maps const& first() const { return first_; }
  [[nodiscard]] Scene scene() const { return {settings_, first_, facts().cell, reader_->range()}; }
  /// What the `sand` layer is measured from, where there is no bedrock.
  [[nodiscard]] double floor() const {
    return settings_.has(param::floor) ? settings_[param::floor] : std::min(0.0, facts().lowest);
  }
  /// The options that name a file.
  [[nodiscard]] std::vector<std::string> options_in_use() const;

  /// Checks that every frame up to `last` exists and fits the input, and returns all the files.
  FileSet check_frames(int last) const;
  /// May be called from any thread.
  [[nodiscard]] Maps load(int frame) const;
  /// Reads only what is animated, for a later frame.
  void update(Maps& maps, int frame) const;
  /// The same, but only the colliders that do not come straight from the frame before.
  void update_ways(Maps& maps, int frame) const;
  /// Puts `handed` in place of what an option gave, the `index`th time that it was given.
  void replace(Maps& maps, std::string_view option, std::size_t index, Handed const& handed,
               Reporter const& reporter) const;
  /// Turns a collider about its mesh's origin, and puts that at a place. Refuses one that is no still mesh.
  void pose(Maps& maps, std::size_t index, RigidPose pose) const;
  /// Takes another model than the default one.
  void set_model(std::string const& name, Reporter const& reporter);
  /// Has the forces on colliders kept, whatever the options say.
  void keep_forces() { first_.keeps_forces = true; }
  /// Says that the input or the angle map will be replaced, since fixed point must leave room for that.
  void expect_changes(std::string_view option);

  [[nodiscard]] int start_frame() const { return start_; }
  /// The files that a frame is the first to need: all of them on the start frame, and later those of
  /// sequences.
  [[nodiscard]] std::vector<InputFile> files_at(int frame) const;

 private:
  struct Track : MapUse {
    FramePattern pattern;
    std::vector<Path> side_files;
    /// One of these is set if it is animated, but for a collider that has a file for each frame of the
    /// output.
    std::shared_ptr<MapSequence const> sequence;
    std::shared_ptr<ColliderWay const> way;

    /// `frame` counts as the files do.
    [[nodiscard]] Path file_at(int frame, int start) const;
  };

  /// When a frame ends, in frames of the files from the start frame.
  [[nodiscard]] double time_of(int frame) const;
  /// The number of the last files that a frame needs.
  [[nodiscard]] int last_file_for(int frame) const {
    return start_ + static_cast<int>(std::ceil(time_of(frame)));
  }
  /// Reads the start frame of a track, and makes it ready for later ones.
  void open(Track& track, HandedFiles const& handed, Reporter const& reporter);
  /// Reads `handed` unless it is null, and then `path` is only its name.
  void read_track(Maps& maps, Track const& track, Path const& path, Handed const* handed,
                  Reporter const& reporter) const;

  Settings settings_;
  int start_;
  std::vector<Track> tracks_;
  std::shared_ptr<MapReader const> reader_;
  std::shared_ptr<MeshReader> meshes_;
  Maps first_;
};

}  // namespace slipface
