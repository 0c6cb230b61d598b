#pragma once

#include "base/reporter.hpp"
#include "grid/mesh.hpp"
#include "io/frames.hpp"
#include "io/raster/heightmap.hpp"
#include "scene/maps.hpp"

namespace slipface {

enum class MeshOrigin { corner, centre };
template <>
inline constexpr auto names_of<MeshOrigin> = name_list("corner", "centre");

/// The files of a scene, and how to read them. An empty path is a control that is not in use.
struct InputFiles {
  Path input;
  ReadOptions read;
  Path bedrock, mask, angle_map, emit, force, compress;
  std::vector<Path> colliders;
  /// For side maps, in place of `read.channel`.
  std::string map_channel;
  bool resample = false;
  double force_scale = 1;
  /// A mesh's vertices are scaled, and then moved by the offset from that place on the map.
  double mesh_scale = 1;
  Point mesh_offset{};
  MeshOrigin mesh_origin = MeshOrigin::corner;
  /// The scene file that named them, if any.
  Path scene_file;
};

/// What is known of the main input.
struct InputFacts {
  RasterHeader header;
  CellSize cell;
  double height_scale = 1;
  double lowest = 0;
  double highest = 0;
};

/// Loads a scene's maps, a frame at a time.
class Inputs {
 public:
  /// Reads the first frame. Without a `start_frame`, no path is taken as a pattern.
  Inputs(InputFiles files, std::optional<int> start_frame, Reporter const& reporter);

  [[nodiscard]] InputFacts const& facts() const { return facts_; }
  [[nodiscard]] Maps const& first() const { return first_; }
  [[nodiscard]] std::string name() const { return files_.input.string(); }
  /// The options that name a file.
  [[nodiscard]] std::vector<std::string> options_in_use() const;

  /// Checks that every frame up to `last` exists and has the right size, and returns all the files.
  FileSet check_frames(int last) const;
  /// May be called from any thread.
  [[nodiscard]] Maps load(int frame) const;

  /// A checksum of each option's first file.
  [[nodiscard]] SettingsRecord first_checksums() const;
  /// Folds that frame's files into a checksum for each animated option.
  void add_checksums(int frame, SettingsRecord& checksums) const;
  [[nodiscard]] SettingsRecord checksums_up_to(int last) const;

 private:
  enum class Role { surface, bedrock, mask, angles, emit, force, compress, collider };
  struct Track {
    std::string option;
    Role role;
    FramePattern pattern;
  };

  void add_track(std::string option, Role role, Path const& path, bool patterns);
  [[nodiscard]] Path file_of(Track const& track, int frame) const;
  [[nodiscard]] ReadOptions options_for(Role role) const;
  void check_size(Track const& track, Path const& path, Size size) const;
  [[nodiscard]] Field<float> read_map(Track const& track, Path const& path, Reporter const& reporter) const;
  [[nodiscard]] std::shared_ptr<ColliderShape const> read_collider(Track const& track, Path const& path,
                                                                   Reporter const& reporter) const;
  /// Reads the animated tracks into `maps`, and on the start frame all but the surface.
  void read_into(Maps& maps, int frame, Reporter const& reporter) const;

  InputFiles files_;
  int start_;
  std::vector<Track> tracks_;
  InputFacts facts_;
  Maps first_;
};

}  // namespace slipface
