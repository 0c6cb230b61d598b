#include "contact/shelter.hpp"

namespace slipface {

Field<Quanta> shelter_of(Scene const& scene, Maps const& maps, Stage const& stage) {
  HeightCodec const& codec = scene.codec();
  Settings const& settings = scene.settings();
  Quanta const height =
      codec.encode_length(settings.find(param::collider_height).value_or(settings[param::dune_size] / 5));
  auto const lowest_of = [&](Mesh const& mesh) {
    return flattened(draw_mesh(mesh, stage), Rect::of(stage.size), stage.wraps ? stage.size : Size{});
  };
  Field<Quanta> shelter(stage.size, -height_limit);
  for (Shape const& shape : maps.colliders) {
    Field<Quanta> undersides = mapped(shape->underside, [&](float underside) {
      return std::isnan(underside) ? no_ground : codec.encode_ceiling(underside);
    });
    Field<Quanta> mirrored_tops;
    if (undersides.empty()) {
      Mesh mirrored = shape->mesh;
      for (Point& vertex : mirrored.vertices) vertex[1] = 2 * codec.to_height(0) - vertex[1];
      undersides = lowest_of(shape->mesh);
      mirrored_tops = lowest_of(mirrored);
    }
    for (std::size_t i = 0; i < shelter.cells(); ++i) {
      float const surface = (*maps.surface)[i];
      if (undersides[i] == no_ground || std::isnan(surface)) continue;
      Quanta const ground = codec.encode_ceiling(surface);
      Quanta const top = mirrored_tops.empty() ? std::max(undersides[i], ground) + height : -mirrored_tops[i];
      if (undersides[i] - ground < top - undersides[i])
        shelter[i] = std::clamp(top, shelter[i], height_limit);
    }
  }
  return shelter;
}

}  // namespace slipface
