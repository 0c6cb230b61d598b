#pragma once

#include <set>

#include "io/animation/animation.hpp"
#include "job/inputs/collider_way.hpp"
#include "job/inputs/map_reader.hpp"

namespace slipface {

/// Opens the files of colliders, chooses their objects and clips, and places them on the map.
class MeshReader {
 public:
  MeshReader(Settings const& settings, InputFacts const& facts);

  struct Opened {
    /// On the start frame.
    Shape shape;
    /// Null if it does not move.
    std::shared_ptr<ColliderWay const> way;
    std::vector<Path> side_files;
  };
  /// For the start frame. A frame of a sequence may be empty, and never moves by itself.
  [[nodiscard]] Opened open(Path const& path, bool is_of_sequence, Reporter const& reporter);
  /// Once all have been opened, refuses a name that has chosen nothing in any of them.
  void check_names() const;
  /// A later frame of a sequence.
  [[nodiscard]] Shape read_frame(Path const& path) const;
  /// `turns` is for a mesh that has Z up.
  [[nodiscard]] Shape placed(Mesh mesh, Path const& name, bool turns = false) const;

  /// Where on the map a mesh's origin is put, in the axes of a mesh file.
  [[nodiscard]] Point const& origin() const { return offset_; }

 private:
  [[nodiscard]] std::vector<int> chosen_objects(SceneContents const& contents, Path const& path,
                                                std::set<std::string>& used) const;
  [[nodiscard]] std::vector<int> chosen_clips(SceneContents const& contents, Path const& path,
                                              std::set<std::string>& used) const;
  [[nodiscard]] Shape shape_of(Animation const& animation, Path const& path, double frames) const;

  std::vector<std::string> objects_, clips_;
  double start_seconds_, frame_seconds_, scale_, tolerance_;
  bool has_z_up_;
  Point offset_;
  /// Of the files opened so far: the names that have chosen something, and all that could have.
  std::set<std::string> used_objects_, used_clips_;
  std::vector<std::string> known_objects_, known_clips_;
};

}  // namespace slipface
