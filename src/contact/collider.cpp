#include "contact/collider.hpp"

#include "contact/draw_mesh.hpp"
#include "contact/mesh_path.hpp"

namespace slipface {
namespace {

Motion move_vertices(Shape const& from, Shape const& to, Stage const& stage) {
  double furthest = 0;
  for (std::size_t i = 0; i < to->mesh.vertices.size(); ++i) {
    Point const& start = from->mesh.vertices[i];
    Point const& end = to->mesh.vertices[i];
    furthest = std::max(
        {furthest, std::abs(end[0] - start[0]) / stage.cell.x, std::abs(end[1] - start[1]) / stage.cell.y});
  }
  auto const pose_at = [from, to, stage, path = MeshPath(from->mesh, to->mesh)](double share) {
    return pose_of(path.vertices_at(share), to->mesh.triangles, stage);
  };
  return {pose_at,
          static_cast<int>(std::min<double>(std::ceil(furthest), stage.size.width + stage.size.height))};
}

}  // namespace

Collider::Collider(int number, Stage const& stage, Settings const& settings)
    : number_(number), stage_(stage), reach_(settings.find(param::collider_reach)) {}

void Collider::begin_frame(Maps const& before, Maps const& maps) {
  Shape const& from = before.colliders.at(number_);
  Shape const& to = maps.colliders.at(number_);
  if (std::exchange(rests_, from == to) && rests_) return;
  if (!rests_ && from->underside.empty() && to->underside.empty() && to->mesh.has_faces_of(from->mesh)) {
    motion_ = move_vertices(from, to, stage_);
  } else {
    motion_ = slide_pieces(rests_ ? nullptr : &*from, *to, stage_, reach_);
  }
}

Pose Collider::pose_at(double share) const {
  Pose pose = motion_.pose_at(share);
  for (Part& part : pose) part.body = number_;
  return pose;
}

}  // namespace slipface
