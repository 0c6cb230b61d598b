#include "scene/maps.hpp"

#include <cfloat>

#include "base/error.hpp"
#include "base/hash.hpp"

namespace slipface {
namespace {

void check_map_size(std::string_view name, Size size, Size wanted) {
  if (size == wanted) return;
  throw InputError("the {} map is {}x{}, but the input is {}x{}.\nMake them match.", name, size.width,
                   size.height, wanted.width, wanted.height);
}

void check_bedrock(Map const& bedrock, Field<float> const& surface, Band const& band) {
  for (std::size_t i = 0; i < surface.cells(); ++i) {
    // Two files that hold one height may round it differently.
    if (!((*bedrock)[i] - surface[i] > 4 * FLT_EPSILON * std::abs(surface[i]))) continue;
    throw InputError(
        "the bedrock {} is above the surface at cell {}: {:.7g} against {:.7g}.\n"
        "The input is the top surface, sand included, and both maps are scaled alike.",
        bedrock.name_or("map"), band.place_of(i), (*bedrock)[i], surface[i]);
  }
}

void check_surface(Map const& surface, Field<float> const& before, Band const& band) {
  check_map_size("input", surface->size(), before.size());
  for (std::size_t i = 0; i < before.cells(); ++i) {
    if (std::isnan((*surface)[i]) == std::isnan(before[i])) continue;
    throw InputError(
        "{} and the first frame differ on whether cell {} has data.\n"
        "Keep the no-data cells the same throughout, or animate a --mask.",
        surface.name_or("the input"), band.place_of(i));
  }
}

void check_shape(Shape const& shape, Size size) {
  if (!shape) throw InputError("a collider is missing.\nGive one with no faces for a frame without it.");
  if (!shape->underside.empty()) check_map_size("collider", shape->underside.size(), size);
  Mesh const& mesh = shape->mesh;
  bool sound = true;
  for (Point const& vertex : mesh.vertices) {
    for (double const value : vertex) sound &= std::isfinite(value);
  }
  for (auto const& corners : mesh.triangles) {
    for (int const corner : corners)
      sound &= corner >= 0 && static_cast<std::size_t>(corner) < mesh.vertices.size();
  }
  if (!sound) {
    throw InputError("{} has a vertex that is not finite, or a face without its vertex.\nMend the mesh.",
                     shape.name_or("a collider"));
  }
}

/// Only what is new since `before`.
void check_changes(Maps const& maps, Maps const& before) {
  Size const size = maps.surface->size();
  for (auto const& [control, map] : maps.controls) {
    if (!map || map == before[*control]) continue;
    check_map_size(control->name, map->size(), {size.width * control->channels(), size.height});
    control->check(*map, maps.band());
    // Later on, rock may rise through the sand of a still input, and lifts it.
    if (control == &control::bedrock && (!before.surface || maps.surface_is_animated))
      check_bedrock(map, *maps.surface, maps.band());
  }
  for (std::size_t i = 0; i < maps.colliders.size(); ++i) {
    if (before.colliders.empty() || maps.colliders[i] != before.colliders[i])
      check_shape(maps.colliders[i], size);
  }
}

[[noreturn]] void refuse_change(std::string_view what, std::string_view fix) {
  throw InputError("{} cannot change after the first frame.\n{}.", what, fix);
}

}  // namespace

Map const& Maps::operator[](Control const& control) const {
  static Map const none;
  auto const found = controls.find(&control);
  return found != controls.end() ? found->second : none;
}

Maps& Maps::set(Control const& control, Field<float> values) {
  controls[&control] = Map(std::move(values));
  return *this;
}

std::vector<MotionSegment> segments_of(Maps const& before, Maps const& maps, std::size_t collider) {
  if (maps.ways.contains(collider)) return maps.ways.at(collider);
  MotionSegment segment{before.colliders.at(collider), maps.colliders.at(collider)};
  if (maps.poses.contains(collider))
    segment.poses = {before.poses.contains(collider) ? before.poses.at(collider) : RigidPose(),
                     maps.poses.at(collider)};
  return {segment};
}

Rect changed_area(Control const& control, Maps const& before, Maps const& maps) {
  Rect const area = differing_area(*before[control], *maps[control]);
  return area.empty() ? area
                      : Rect{area.left / control.channels(), area.top,
                             divide_up(area.right, control.channels()), area.bottom};
}

std::uint64_t digest_of(Maps const& maps, std::uint64_t seed) {
  auto const add = [&](Field<float> const& values) {
    Digester digester(seed);
    maps.band().team.stream(bytes_of(values.values()), [&](std::string_view piece) { digester.add(piece); });
    seed = digester.result();
  };
  add(*maps.surface);
  for (Control const* control : all_controls()) {
    if (Map const& map = maps[*control]) add(*map);
  }
  for (Shape const& shape : maps.colliders) add(shape->underside);
  return seed;
}

void check_first_maps(Maps const& maps) {
  if (!maps.surface || maps.surface->empty()) throw InputError("the scene has no input.\nGive it heights.");
  check_changes(maps, {});
}

void check_next_maps(Maps const& maps, Maps const& before) {
  for (Control const* control : all_controls()) {
    if (static_cast<bool>(maps[*control]) != static_cast<bool>(before[*control])) {
      refuse_change(fmt::format("whether the scene has a {} map", control->name),
                    "Give one on every frame, with values that do nothing where it is not wanted");
    }
  }
  if (maps.colliders.size() != before.colliders.size())
    refuse_change("the number of colliders",
                  "Give each on every frame, with no faces where it is not wanted");
  if (maps.surface_is_animated != before.surface_is_animated || !maps.surface ||
      (maps.surface != before.surface && !maps.surface_is_animated)) {
    refuse_change("an input that is not animated", "Say on the first frame that it is, and give one on each");
  }
  if (maps.angles_are_animated != before.angles_are_animated ||
      (maps[control::angles] != before[control::angles] && !maps.angles_are_animated)) {
    refuse_change("an angle map that is not animated", "Say on the first frame that it is");
  }
  if (maps.wind != before.wind) refuse_change("the wind record", "Put all of its changes in one record");
  if (maps.surface != before.surface) check_surface(maps.surface, *before.surface, before.band());
  check_changes(maps, before);
}

}  // namespace slipface
