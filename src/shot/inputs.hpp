#pragma once

#include "base/reporter.hpp"
#include "scene/scene.hpp"
#include "shot/parameters.hpp"

namespace slipface {

/// What is known of the main input.
struct InputFacts {
  RasterHeader header;
  CellSize cell;
  double height_scale = 1;
  double lowest = 0;
  double highest = 0;
  /// It wraps, and its last row and column repeat the first. Maps are without them, and outputs must have
  /// them again.
  bool repeats_border = false;
  /// Empty for a single file.
  Tiling tiling;
  bool has_nodata = false;
};

/// What a caller has in memory, in place of a file.
using Handed = std::variant<Field<float>, Field<double>, Mesh>;
/// By the names that the settings have for them.
using HandedFiles = std::map<Path, Handed>;

/// A file or a tile set that an option names, on one frame.
struct InputFile {
  std::string option;
  Path path;
  bool is_of_sequence = false;
};

/// Loads the maps that the settings name, a frame at a time.
class Inputs {
 public:
  /// Reads the first frame. Without a `start_frame`, no path is taken as a pattern.
  Inputs(Settings settings, std::optional<int> start_frame, Reporter const& reporter,
         HandedFiles const& handed = {}, Team team = {});

  [[nodiscard]] InputFacts const& facts() const { return facts_; }
  [[nodiscard]] Maps const& first() const { return first_; }
  [[nodiscard]] Scene scene() const {
    return {settings_, first_, facts_.cell, facts_.repeats_border ? std::nullopt : std::optional(range_)};
  }
  /// What the `sand` layer is measured from, where there is no bedrock.
  [[nodiscard]] double floor() const {
    return settings_.has(param::floor) ? settings_[param::floor] : std::min(0.0, facts_.lowest);
  }
  /// The options that name a file.
  [[nodiscard]] std::vector<std::string> options_in_use() const;

  /// Checks that every frame up to `last` exists and fits the input, and returns all the files.
  FileSet check_frames(int last) const;
  /// May be called from any thread.
  [[nodiscard]] Maps load(int frame) const;
  /// Reads only the animated maps of a later frame.
  void update(Maps& maps, int frame) const { read_into(maps, frame, Reporter(), {}); }
  /// Puts `handed` in place of what an option gave, the `index`th time that it was given.
  void replace(Maps& maps, std::string_view option, std::size_t index, Handed const& handed,
               Reporter const& reporter) const;
  /// Says that the input or the angle map will be replaced, since fixed point must leave room for that.
  void expect_changes(std::string_view option);

  [[nodiscard]] int start_frame() const { return start_; }
  /// The maps and meshes that are read for a frame: all of them on the start frame, and later the animated
  /// ones.
  [[nodiscard]] std::vector<InputFile> files_at(int frame) const;

 private:
  /// The input, a control or a collider.
  struct Track {
    std::string option;
    FramePattern pattern;
    Control const* control = nullptr;
    std::optional<std::size_t> collider;

    [[nodiscard]] bool is_input() const { return control == nullptr && !collider; }
  };

  [[nodiscard]] Path file_of(Track const& track, int frame) const;
  [[nodiscard]] ReadOptions options_for(Track const& track) const;
  /// Refuses a map of another size or place than the input.
  void check_fit(Track const& track, Path const& path, RasterHeader const& header) const;
  [[nodiscard]] Field<float> without_repeats(Field<float> map) const;
  /// These read `handed` unless it is null, and then `path` is only its name.
  [[nodiscard]] Heightmap read_any(Track const& track, Path const& path, Handed const* handed) const;
  [[nodiscard]] Field<float> read_map(Track const& track, Path const& path, Handed const* handed,
                                      Reporter const& reporter) const;
  [[nodiscard]] ColliderShape read_collider(Track const& track, Path const& path, Handed const* handed,
                                            Reporter const& reporter) const;
  void read_track(Maps& maps, Track const& track, Path const& path, Handed const* handed,
                  Reporter const& reporter) const;
  /// Reads the animated tracks into `maps`, and on the start frame all but the input.
  void read_into(Maps& maps, int frame, Reporter const& reporter, HandedFiles const& handed) const;

  Settings settings_;
  Team team_;
  int start_;
  std::vector<Track> tracks_;
  InputFacts facts_;
  /// Of the input, with any border that it repeats.
  Statistics range_;
  Maps first_;
};

}  // namespace slipface
