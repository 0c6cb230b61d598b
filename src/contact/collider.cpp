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
    std::vector<Point> vertices = path.vertices_at(share);
    std::vector<Velocity> velocities;
    if (stage.frame_seconds) {
      constexpr double moment = 1.0 / 64;
      std::vector<Point> const before = path.vertices_at(share - moment);
      velocities.reserve(before.size());
      for (std::size_t i = 0; i < before.size(); ++i) {
        Point const& now = vertices[i];
        velocities.push_back(
            velocity_of({now[0] - before[i][0], now[1] - before[i][1], now[2] - before[i][2]},
                        moment * *stage.frame_seconds));
      }
    }
    return pose_of(std::move(vertices), to->mesh.triangles, stage, std::move(velocities));
  };
  return {pose_at,
          static_cast<int>(std::min<double>(std::ceil(furthest), stage.size.width + stage.size.height))};
}

}  // namespace

Collider::Collider(int number, Stage const& stage, Settings const& settings)
    : Body(number),
      stage_(stage),
      reach_(settings.find(param::collider_reach)),
      frame_seconds_(frame_seconds(settings)) {}

void Collider::begin_frame(Maps const& before, Maps const& maps) {
  Shape const& from = before.colliders.at(number());
  Shape const& to = maps.colliders.at(number());
  if (std::exchange(rests_, from == to) && rests_) return;
  if (!rests_ && from->underside.empty() && to->underside.empty() && to->mesh.has_faces_of(from->mesh)) {
    motion_ = move_vertices(from, to, stage_);
  } else {
    motion_ = slide_pieces(rests_ ? nullptr : &*from, *to, stage_, reach_);
  }
}

std::optional<double> Collider::speed() const {
  if (rests_) return std::nullopt;
  return motion_.cells_travelled * stage_.cell.shorter() / frame_seconds_;
}

}  // namespace slipface
