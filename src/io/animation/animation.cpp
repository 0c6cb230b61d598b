#include "io/animation/animation.hpp"

#include "base/error.hpp"
#include "base/names.hpp"
#include "base/text.hpp"
#include "io/animation/readers.hpp"

namespace slipface {
namespace {

constexpr auto usd_endings = name_list(".usd", ".usda", ".usdc", ".usdz");
constexpr auto other_read_endings = name_list(".obj", ".stl", ".ply", ".gltf", ".glb", ".fbx");
constexpr auto cache_endings = name_list(".pc2", ".mdd");
constexpr auto unread_endings =
    name_list(".3ds", ".abc", ".bgeo", ".blend", ".dae", ".geo", ".ma", ".mb", ".off", ".sc", ".vdb");

bool ends_as(Path const& path, std::span<std::string_view const> endings) {
  return std::ranges::count(endings, ending_of(path)) > 0;
}

void refuse_unread(Path const& path) {
  if (ends_as(path, cache_endings))
    throw InputError(
        "{} is a point cache, which has no faces.\nGive the .obj of the same name, which plays it.",
        path.string());
  if (ending_of(path) == ".abc" || ending_of(path) == ".blend") {
    throw InputError(
        "{} is {} file, which cannot be read.\nOpen it in Blender and bake with the slipface add-on, or "
        "export it as glTF, FBX or USD.",
        path.string(), ending_of(path) == ".abc" ? "an Alembic" : "a Blender");
  }
  if (ends_as(path, unread_endings))
    throw InputError(
        "{} is in a mesh format that cannot be read.\nExport it as glTF, FBX, USD, OBJ, STL or PLY.",
        path.string());
}

}  // namespace

bool is_mesh(Path const& path) {
  return ends_as(path, usd_endings) || ends_as(path, other_read_endings) || ends_as(path, cache_endings) ||
         ends_as(path, unread_endings);
}

std::unique_ptr<Animation> open_animation(Path const& path, double frame_seconds, bool is_of_sequence) {
  refuse_unread(path);
  std::uint64_t const size = readable_size(path);
  if (ends_as(path, usd_endings)) return open_usd(path);
  require_memory(path, 8 * size);
  std::string const ending = ending_of(path);
  std::string bytes = read_file(path);
  if (ending == ".obj") {
    GroupedMesh mesh = parse_obj(std::move(bytes), path, is_of_sequence);
    auto cache = is_of_sequence ? nullptr : PointCache::beside(path, mesh.mesh.vertices, frame_seconds);
    return animation_of(std::move(mesh), "OBJ", path, std::move(cache));
  }
  if (ending == ".stl") return animation_of(parse_stl(std::move(bytes), path), "STL", path);
  if (ending == ".ply") return animation_of(parse_ply(std::move(bytes), path), "PLY", path);
  return animation_of(
      ending == ".fbx" ? parse_fbx(std::move(bytes), path) : parse_gltf(std::move(bytes), path), path);
}

void fail_scene(Path const& path, std::string_view cause) {
  throw InputError("{} is damaged: {}.\nExport it again.", path.string(), cause);
}

void check_scene_limit(Path const& path, std::size_t count, std::size_t limit, std::string_view things) {
  if (count <= limit) return;
  throw InputError(
      "{} has {} {} or more, and the limit is {}.\nExport only what touches the sand, as a coarser mesh or a "
      "shorter clip.",
      path.string(), count, things, limit);
}

}  // namespace slipface
