// Files of meshes, still or animated, behind one interface.
#pragma once

#include <memory>
#include <optional>

#include "base/files.hpp"
#include "grid/mesh.hpp"

namespace slipface {

/// For a whole file, with every instance counted.
inline constexpr std::size_t most_scene_triangles = 10'000'000;
inline constexpr std::size_t most_scene_vertices = 3 * most_scene_triangles;
inline constexpr std::size_t most_scene_nodes = 100'000;

struct SceneObject {
  std::string name;
  /// Other names that choose it: those of its mesh, and of what it hangs from.
  std::vector<std::string> aliases;
  std::size_t triangles = 0;
  /// How it can deform, such as "skin". Empty if it is rigid.
  std::vector<std::string> deformers;
  /// Why it cannot be posed, and on a second line the fix. Empty if it can.
  std::string fault;
};

struct SceneClip {
  std::string name;
  /// The times of its first and last keys, in seconds.
  double first = 0;
  double last = 0;
};

struct SceneContents {
  std::string format;
  std::vector<SceneObject> objects;
  std::vector<SceneClip> clips;
  /// Unset for a format that states neither its unit nor its up axis.
  std::optional<double> metres_a_unit;
  char up_axis = 'Y';
  /// The other files that it is made of.
  std::vector<Path> side_files;
  /// What is left out, or is not posed as its makers would.
  std::vector<std::string> warnings;
};

/// The objects of a file through time.
class Animation {
 public:
  Animation() = default;
  Animation(Animation const&) = delete;
  Animation& operator=(Animation const&) = delete;
  virtual ~Animation() = default;

  [[nodiscard]] SceneContents const& contents() const { return contents_; }
  /// Sets the objects and the clips that count, by their numbers. Call it once, before those below.
  virtual void choose(std::vector<int> const& objects, std::vector<int> const& clips) = 0;
  /// In metres and with Y up, if the file states its own. Before the first key and after the last, it holds.
  [[nodiscard]] virtual Mesh at(double seconds) const = 0;
  /// The times at which a path may turn a corner, in order. Empty if nothing moves.
  [[nodiscard]] std::vector<double> const& keys() const { return keys_; }
  /// False if only the keys have poses of their own, as in a point cache.
  [[nodiscard]] virtual bool has_poses_between_keys() const { return true; }

 protected:
  SceneContents contents_;
  std::vector<double> keys_;
};

/// By its ending, whether a file is of a format that holds meshes. That includes some that are refused.
[[nodiscard]] bool is_mesh(Path const& path);

/// `frame_seconds` is for a point cache that counts in frames. With `is_of_sequence` it may be empty.
[[nodiscard]] std::unique_ptr<Animation> open_animation(Path const& path, double frame_seconds,
                                                        bool is_of_sequence = false);

[[noreturn]] void fail_scene(Path const& path, std::string_view cause);
/// Refuses a count that is over its limit.
void check_scene_limit(Path const& path, std::size_t count, std::size_t limit, std::string_view things);

}  // namespace slipface
