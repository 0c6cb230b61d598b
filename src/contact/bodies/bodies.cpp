#include "contact/bodies/bodies.hpp"

#include "contact/bodies/balls.hpp"

namespace slipface::contact {
namespace {

/// A batch that covers more cells is drawn by several work-groups.
constexpr double cells_a_slice = 8192;
constexpr double most_slices = 64;
/// In shorter sides of a cell. A collider with a mass falls no further in a stride.
constexpr double longest_fall = 6;
/// What is left of a segment gets no step of its own if it is under this share of the frame.
constexpr double least_segment = 1e-3;

}  // namespace

Bodies::Bodies(Simulation& simulation, Workspace const& workspace, Units const& units)
    : simulation_(simulation), workspace_(workspace), units_(units) {
  Maps const& first = simulation.scene().first();
  for (Shape const& shape : first.colliders)
    meshes_.emplace_back(shape, units, simulation.scene().settings().find(param::collider_reach));
  begin_frame(first, first);
  seek(0);
}

void Bodies::begin_frame(Maps const& before, Maps const& maps) {
  ways_.clear();
  for (int i = 0; i < std::ssize(meshes_); ++i) {
    ways_.push_back(segments_of(before, maps, i));
    if (maps.colliders[i]->underside.empty()) {
      maps_.erase(i);
    } else {
      maps_.try_emplace(i, simulation_.scene(), units_.frame).first->second.begin_frame(ways_.back());
    }
  }
}

double Bodies::seek(double share) {
  bool has_changed = false;
  double until = 1;
  for (std::size_t i = 0; i < meshes_.size(); ++i) {
    auto const segment = std::find_if(ways_[i].begin(), ways_[i].end() - 1, [&](MotionSegment const& each) {
      return each.end > share + least_segment;
    });
    has_changed |= meshes_[i].begin_segment(*segment);
    if (segment + 1 != ways_[i].end() && segment->end < 1 - least_segment)
      until = std::min(until, segment->end);
  }
  if (has_changed) upload_meshes();
  return until;
}

void Bodies::upload_meshes() {
  Device& device = workspace_.device();
  std::size_t bytes = 0;
  std::vector<std::shared_ptr<MeshLayout const>> layouts;
  for (MeshCollider const& mesh : meshes_) {
    bytes += mesh.vertices().size() * sizeof(Vertex);
    layouts.push_back(mesh.shared_layout());
  }
  if (bytes > vertices_.bytes()) vertices_ = device.allocate(bytes + bytes / 2);
  bytes = 0;
  for (MeshCollider const& mesh : meshes_) {
    device.send(vertices_, mesh.vertices().data(), mesh.vertices().size() * sizeof(Vertex), bytes);
    bytes += mesh.vertices().size() * sizeof(Vertex);
  }
  if (layouts == uploaded_) return;
  uploaded_ = std::move(layouts);
  std::vector<int> corners;
  std::vector<std::int32_t> triangles;
  for (auto const& layout : uploaded_) {
    corners.insert(corners.end(), layout->bunch_vertices.begin(), layout->bunch_vertices.end());
    triangles.insert(triangles.end(), layout->triangles.begin(), layout->triangles.end());
  }
  send_all(device, corners_, corners);
  send_all(device, triangles_, triangles);
}

std::vector<Bodies::Passage> Bodies::passages(double first, double last) const {
  std::vector<Passage> found;
  std::size_t count = 0;
  for (MeshCollider const& mesh : meshes_) count += mesh.sweeps().size();
  found.reserve(count);
  Batch offsets{.slices = 1};
  auto const fall_reach = [&](double speed) {
    double const seconds = (last - first) * units_.frame;
    return std::abs(speed) * seconds + simulation_.scene().settings()[param::gravity] * seconds * seconds;
  };
  for (MeshCollider const& mesh : meshes_) {
    for (std::size_t i = 0; i < mesh.sweeps().size(); ++i) {
      MeshCollider::Sweep const& sweep = mesh.sweeps()[i];
      Passage& passage = found.emplace_back(
          Passage{offsets, mesh.bounds_of(sweep, first, last), mesh.bounds_of(sweep, first, first).low[2]});
      MeshLayout::Bunch const& bunch = mesh.layout().bunches[i];
      passage.batch.first_triangle += bunch.first;
      passage.batch.count = bunch.count;
      passage.batch.first_corner += bunch.first_vertex;
      passage.batch.corners = bunch.vertex_count;
      passage.batch.slices += static_cast<int>(std::min(
          passage.bounds.extent()[0] * passage.bounds.extent()[1] / units_.cell.area() / cells_a_slice,
          most_slices));
      double const seconds = units_.frame * mesh.segment().frames();
      passage.batch.plunge = real(sweep.plunge / seconds / units_.speed);
      if (mesh.moves()) passage.speed = sweep.travel / seconds;
      if (!mesh.lift.speed) continue;
      // Its own fall takes the place of its animation's.
      double const animated = std::abs(mesh.middle_at(last)[2] - mesh.middle_at(first)[2]);
      double const reach = animated + std::min(fall_reach(*mesh.lift.speed), longest_fall * units_.length);
      passage.bounds.low[2] -= reach;
      passage.bounds.high[2] += reach;
      passage.batch.plunge -= real(mesh.lift.rate / units_.speed);
      passage.speed = passage.speed.value_or(0) + std::abs(*mesh.lift.speed);
    }
    offsets.first_triangle += static_cast<int>(mesh.layout().triangles.size());
    offsets.first_corner += static_cast<int>(mesh.layout().bunch_vertices.size());
    offsets.first_vertex += static_cast<int>(mesh.vertices().size());
    offsets.first_placement += mesh.placement_count();
  }
  for (Ball const& ball : solid_balls()) {
    // A stride lets no ball go further than a few cells, though others may knock it any way.
    double const reach = fall_reach(length_of(ball.velocity));
    Box const bounds = Box{ball.position, ball.position}.grown(
        ball.radius + std::min(reach, 4 * units_.length) + 2 * units_.length);
    found.emplace_back(Passage{offsets, bounds, bounds.low[2]}).batch.plunge = speed_limit;
    ++offsets.first_placement;
  }
  return found;
}

std::vector<Ball> Bodies::solid_balls() const {
  return has_solid_balls(simulation_.scene().settings()) ? balls_of(simulation_) : std::vector<Ball>();
}

FootprintIndex Bodies::undersides_at(double share) const {
  Footprints all;
  for (auto const& [number, collider] : maps_) collider.add_footprints(share, all);
  return {std::move(all), workspace_.press.wraps != 0 ? units_.map.size() : Size{}};
}

std::map<int, Quanta> Bodies::lowest_undersides(double first, double last) const {
  std::map<int, Quanta> lowest;
  for (double const share : {first, last}) {
    FootprintIndex const pose = undersides_at(share);
    std::vector<int> squares;
    for (auto const& footprint : pose.footprints())
      workspace_.for_blocks(footprint->area.moved(units_.map.left, units_.map.top), square_side,
                            [&](int square) { squares.push_back(square); });
    sort_and_dedupe(squares);
    for (int const square : squares) {
      Quanta const low = std::ranges::min(pose.lowest_over(window_of(square)).underside);
      if (low == no_ground) continue;
      workspace_.for_blocks(workspace_.cells_of(square).grown(square_side), square_side, [&](int near) {
        Quanta& found = lowest.try_emplace(near, low).first->second;
        found = std::min(found, low);
      });
    }
  }
  return lowest;
}

std::optional<double> Bodies::speed_of_undersides() const {
  std::optional<double> fastest;
  for (auto const& [number, collider] : maps_) {
    if (!collider.rests())
      fastest = std::max(fastest.value_or(0), collider.cells_travelled() * units_.length / units_.frame);
  }
  return fastest;
}

void Bodies::choose(std::vector<Batch> batches) {
  chosen_ = std::move(batches);
  send_all(workspace_.device(), batches_, chosen_);
  if (std::size_t const bytes = chosen_.size() * batch_size * sizeof(Face); bytes > faces_.bytes())
    faces_ = workspace_.device().allocate(bytes + bytes / 2);
}

void Bodies::pose(double share) {
  if (!chosen_.empty()) {
    std::vector<Placement> placements;
    int body = 0;
    for (MeshCollider const& mesh : meshes_) mesh.add_placements(share, body++, placements);
    for (Ball const& ball : solid_balls()) placements.push_back(placement_of(ball, body++, units_));
    send_all(workspace_.device(), placements_, placements);
  }
  if (maps_.empty()) return;
  FootprintIndex const pose = undersides_at(share);
  std::vector<DrawnCell> cells;
  cells.reserve(workspace_.listed().size() * square_cells);
  for (int const square : workspace_.listed()) {
    Footprint const cover = pose.lowest_over(window_of(square));
    for (int i = 0; i < square_cells; ++i) {
      auto const [right, down, up] = cover.velocity[i];
      cells.push_back({cover.underside[i],
                       {real(right / units_.speed), real(down / units_.speed), real(up / units_.speed)}});
    }
  }
  send_all(workspace_.device(), undersides_, cells);
}

Arguments Bodies::bind() const {
  return {{},
          {vertices_, corners_, triangles_, placements_, batches_, workspace_.travels, workspace_.crossings,
           faces_}};
}

}  // namespace slipface::contact
