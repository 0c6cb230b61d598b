// A reader for each format. `path` names the bytes in messages.
#pragma once

#include "io/animation/point_cache.hpp"
#include "io/animation/rig.hpp"
#include "io/mesh/mesh_files.hpp"

namespace slipface {

/// Opens the buffers that the file names, if they are in its folder or below.
[[nodiscard]] Rig parse_gltf(std::string bytes, Path const& path);
[[nodiscard]] Rig parse_fbx(std::string bytes, Path const& path);
[[nodiscard]] std::unique_ptr<Animation> open_usd(Path const& path);

[[nodiscard]] std::unique_ptr<Animation> animation_of(Rig rig, Path const& path);
/// `cache` is null for a mesh that stands still.
[[nodiscard]] std::unique_ptr<Animation> animation_of(GroupedMesh mesh, std::string format, Path const& path,
                                                      std::unique_ptr<PointCache> cache = nullptr);

}  // namespace slipface
