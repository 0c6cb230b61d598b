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
  Shape const resting = rests() ? legs_[0].to : Shape();
  legs_ = legs_of(before, maps, number_);
  if (rests() && legs_[0].to == resting) return;
  motions_.clear();
  for (auto const& [from, to, start, end, poses] : legs_) {
    Stage stage = stage_;
    if (stage.frame_seconds) *stage.frame_seconds *= end - start;
    if (from != to && from->underside.empty() && to->underside.empty() && to->mesh.has_faces_of(from->mesh)) {
      motions_.push_back(move_vertices(from, to, stage));
    } else {
      motions_.push_back(slide_pieces(from == to ? nullptr : &*from, *to, stage, reach_));
    }
  }
}

int Collider::cells_travelled() const {
  double most = 0;
  for (std::size_t i = 0; i < legs_.size(); ++i)
    most = std::max(most, motions_[i].cells_travelled / legs_[i].frames());
  return static_cast<int>(std::min(std::ceil(most), 1e6));
}

Pose Collider::pose_at(double share) const {
  std::size_t leg = 0;
  while (leg + 1 < legs_.size() && legs_[leg].end < share) ++leg;
  Pose pose = motions_[leg].pose_at(legs_[leg].share_at(share));
  for (Part& part : pose) part.body = number_;
  return pose;
}

}  // namespace slipface
