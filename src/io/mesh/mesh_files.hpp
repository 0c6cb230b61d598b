// Files of one still mesh. `path` names the bytes in messages.
#pragma once

#include "base/files.hpp"
#include "grid/mesh.hpp"

namespace slipface {

/// A named run of a mesh's faces, which lasts until the next.
struct MeshGroup {
  std::string name;
  std::vector<std::string> aliases;
  /// Among the mesh's polygons, and among its triangles.
  std::size_t first_corner = 0;
  std::size_t first_triangle = 0;
};

struct GroupedMesh {
  Mesh mesh;
  std::vector<MeshGroup> groups;

  /// For the faces that are added from now on.
  void begin_group(std::string_view name, std::vector<std::string> aliases = {});
};

/// A Wavefront OBJ file with at least one face. Materials are ignored.
/// A frame of a sequence `may_be_empty`, with no object in it.
[[nodiscard]] GroupedMesh parse_obj(std::string bytes, Path const& path, bool may_be_empty = false);
/// These may be binary or text.
[[nodiscard]] GroupedMesh parse_stl(std::string bytes, Path const& path);
[[nodiscard]] GroupedMesh parse_ply(std::string bytes, Path const& path);

[[noreturn]] void fail_mesh(Path const& path, std::string_view cause);
/// Near the origin a coordinate is the float that the exporter had, however many digits it wrote. Far from
/// it, as on a map's grid, floats are too coarse, and every digit counts.
[[nodiscard]] inline double as_exported(double coordinate) {
  return std::abs(coordinate) < 8192 ? static_cast<float>(coordinate) : coordinate;
}
/// Refuses a word that is no finite number.
[[nodiscard]] double coordinate_in(std::string_view word, Path const& path, std::size_t line);

}  // namespace slipface
