#include "models/dunes/shelter.hpp"

#include "contact/draw_mesh.hpp"
#include "sim/simulation.hpp"

namespace slipface {
namespace {

/// A part of a collider stands in the wind unless the gap between it and the input is taller than it is.
Field<Quanta> shelter_of(Scene const& scene, Maps const& maps) {
  HeightCodec const& codec = scene.codec();
  Settings const& settings = scene.settings();
  Stage const stage = Stage::of(scene);
  Quanta const height =
      codec.encode_length(settings.find(param::collider_height).value_or(settings[param::dune_size] / 5));
  Field<Quanta> shelter(stage.size, -height_limit);
  for (Shape const& shape : maps.colliders) {
    Cover cover{.underside = mapped(shape->underside, [&](float underside) {
                  return std::isnan(underside) ? no_ground : codec.encode_ceiling(underside);
                })};
    if (cover.underside.empty()) {
      Pose pose = pose_of(shape->mesh, stage);
      cover = PoseIndex(pose, stage.period()).cover(Rect::of(stage.size), {.tops = true});
    }
    for (std::size_t i = 0; i < shelter.cells(); ++i) {
      float const surface = (*maps.surface)[i];
      Quanta const underside = cover.underside[i];
      if (underside == no_ground || std::isnan(surface)) continue;
      Quanta const ground = codec.encode_ceiling(surface);
      Quanta const top = cover.top.empty() ? std::max(underside, ground) + height : cover.top[i];
      if (underside - ground < top - underside) shelter[i] = std::clamp(top, shelter[i], height_limit);
    }
  }
  return shelter;
}

class Shelter final : public Process {
 public:
  explicit Shelter(Simulation& simulation) : scene_(simulation.scene()), solver_(simulation.solver()) {}

  void begin_frame(Maps const& before, Maps const& maps) override {
    if (!std::exchange(is_set_, true) || maps.colliders != before.colliders || maps.surface != before.surface)
      solver_.set(plane::shelter, shelter_of(scene_, maps));
  }

 private:
  Scene const& scene_;
  Solver& solver_;
  bool is_set_ = false;
};

}  // namespace

ProcessKind const& shelter_process() {
  static ProcessKind const kind{
      .applies = [](Settings const& settings) { return settings.has(param::collider); },
      .make = make_process<Shelter>,
      .planes = {&plane::shelter}};
  return kind;
}

}  // namespace slipface
