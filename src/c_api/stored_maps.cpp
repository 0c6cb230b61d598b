#include "c_api/stored_maps.hpp"

#include "base/bytes.hpp"
#include "base/error.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

std::string map_part(std::string_view option) { return fmt::format("map {}", option); }
std::string collider_part(std::size_t index, std::string_view what) {
  return fmt::format("collider {} {}", index, what);
}

template <typename T>
std::string stored(std::vector<T> const& values) {
  return std::string(bytes_of(std::span(values)));
}

/// Empty if the part is.
Field<float> field_in(CheckpointParts const& parts, std::string const& name, Size size) {
  std::vector<float> const values = values_in<float>(parts, name);
  if (values.empty()) return {};
  if (values.size() != size.cells())
    throw InputError("the saved {} does not fit this scene.\nSave it again.", name);
  Field<float> field(size);
  std::ranges::copy(values, field.begin());
  return field;
}

}  // namespace

CheckpointParts store_maps(Maps const& maps, Maps const& first) {
  CheckpointParts parts;
  if (maps.surface != first.surface) parts[map_part("input")] = bytes_of(maps.surface->values());
  for (auto const& [control, map] : maps.controls) {
    if (map != first[*control]) parts[map_part(control->name)] = bytes_of(map->values());
  }
  for (std::size_t i = 0; i < maps.colliders.size(); ++i) {
    if (i < first.colliders.size() && maps.colliders[i] == first.colliders[i]) continue;
    auto const& [mesh, underside] = *maps.colliders[i];
    parts[collider_part(i, "underside")] = bytes_of(underside.values());
    parts[collider_part(i, "vertices")] = stored(with_y_and_z_swapped({mesh.vertices}).vertices);
    parts[collider_part(i, "triangles")] = stored(mesh.triangles);
    parts[collider_part(i, "polygons")] = stored(mesh.polygons);
  }
  return parts;
}

void store_poses(RigidPoses const& poses, std::string_view frame, CheckpointParts& parts) {
  for (auto const& [index, pose] : poses)
    parts[collider_part(index, fmt::format("{} pose", frame))] = stored(std::vector{pose});
}

RigidPoses restore_poses(CheckpointParts const& parts, std::string_view frame, std::size_t colliders) {
  RigidPoses poses;
  for (std::size_t i = 0; i < colliders; ++i) {
    for (RigidPose const& pose : values_in<RigidPose>(parts, collider_part(i, fmt::format("{} pose", frame))))
      poses[i] = pose;
  }
  return poses;
}

Maps restore_maps(CheckpointParts const& parts, Maps first) {
  Size const size = first.surface->size();
  auto const restore = [&](Map& map, std::string_view option) {
    if (Field<float> field = field_in(parts, map_part(option), size); !field.empty())
      map = Map(std::move(field));
  };
  restore(first.surface, "input");
  for (auto& [control, map] : first.controls) restore(map, control->name);
  for (std::size_t i = 0; i < first.colliders.size(); ++i) {
    if (!parts.contains(collider_part(i, "underside"))) continue;
    first.colliders[i] =
        Shape({with_y_and_z_swapped({values_in<Point>(parts, collider_part(i, "vertices")),
                                     values_in<std::array<int, 3>>(parts, collider_part(i, "triangles")),
                                     values_in<int>(parts, collider_part(i, "polygons"))}),
               field_in(parts, collider_part(i, "underside"), size)});
  }
  return first;
}

}  // namespace slipface
