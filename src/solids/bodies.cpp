#include "solids/bodies.hpp"

#include "contact/balls.hpp"

namespace slipface::solids {
namespace {

/// A batch that covers more cells is drawn by several work-groups.
constexpr double cells_a_slice = 8192;
constexpr double most_slices = 64;
/// In shorter sides of a cell. A collider with a mass falls no further in a stride.
constexpr double longest_fall = 6;
/// What is left of a leg gets no step of its own if it is under this share of the frame.
constexpr double least_leg = 1e-3;

}  // namespace

Bodies::Bodies(Simulation& simulation, Workspace const& workspace, Units const& units)
    : simulation_(simulation), workspace_(workspace), units_(units), stage_(Stage::of(simulation.scene())) {
  stage_.frame_seconds = units.frame;
  Maps const& first = simulation.scene().first();
  for (Shape const& shape : first.colliders)
    figures_.emplace_back(shape, units, simulation.scene().settings().find(param::collider_reach));
  begin_frame(first, first);
  seek(0);
}

void Bodies::begin_frame(Maps const& before, Maps const& maps) {
  ways_.clear();
  for (int i = 0; i < std::ssize(figures_); ++i) {
    ways_.push_back(legs_of(before, maps, i));
    if (maps.colliders[i]->underside.empty()) {
      maps_.erase(i);
    } else {
      maps_.try_emplace(i, i, stage_, simulation_.scene().settings()).first->second.begin_frame(before, maps);
    }
  }
}

double Bodies::seek(double share) {
  bool has_changed = false;
  double until = 1;
  for (std::size_t i = 0; i < figures_.size(); ++i) {
    auto const leg = std::find_if(ways_[i].begin(), ways_[i].end() - 1,
                                  [&](Leg const& each) { return each.end > share + least_leg; });
    has_changed |= figures_[i].begin_leg(*leg);
    if (leg + 1 != ways_[i].end() && leg->end < 1 - least_leg) until = std::min(until, leg->end);
  }
  if (has_changed) upload_meshes();
  return until;
}

void Bodies::upload_meshes() {
  Device& device = workspace_.device();
  std::size_t bytes = 0;
  std::vector<std::shared_ptr<MeshLayout const>> layouts;
  for (Figure const& figure : figures_) {
    bytes += figure.vertices().size() * sizeof(Vertex);
    layouts.push_back(figure.shared_layout());
  }
  if (bytes > vertices_.bytes()) vertices_ = device.allocate(bytes + bytes / 2);
  bytes = 0;
  for (Figure const& figure : figures_) {
    device.send(vertices_, figure.vertices().data(), figure.vertices().size() * sizeof(Vertex), bytes);
    bytes += figure.vertices().size() * sizeof(Vertex);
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
  for (Figure const& figure : figures_) count += figure.sweeps().size();
  found.reserve(count);
  Batch offsets{.slices = 1};
  auto const fall_reach = [&](double speed) {
    double const seconds = (last - first) * units_.frame;
    return std::abs(speed) * seconds + simulation_.scene().settings()[param::gravity] * seconds * seconds;
  };
  for (Figure const& figure : figures_) {
    for (std::size_t i = 0; i < figure.sweeps().size(); ++i) {
      Figure::Sweep const& sweep = figure.sweeps()[i];
      Passage& passage = found.emplace_back(Passage{offsets, figure.bounds_of(sweep, first, last),
                                                    figure.bounds_of(sweep, first, first).low[2]});
      MeshLayout::Bunch const& bunch = figure.layout().bunches[i];
      passage.batch.first_triangle += bunch.first;
      passage.batch.count = bunch.count;
      passage.batch.first_corner += bunch.first_vertex;
      passage.batch.corners = bunch.vertex_count;
      passage.batch.slices += static_cast<int>(std::min(
          passage.bounds.extent()[0] * passage.bounds.extent()[1] / units_.cell.area() / cells_a_slice,
          most_slices));
      double const seconds = units_.frame * figure.leg().frames();
      passage.batch.plunge = real(sweep.plunge / seconds / units_.speed);
      if (figure.moves()) passage.speed = sweep.travel / seconds;
      if (!figure.lift.speed) continue;
      // Its own fall takes the place of its animation's.
      double const animated = std::abs(figure.middle_at(last)[2] - figure.middle_at(first)[2]);
      double const reach = animated + std::min(fall_reach(*figure.lift.speed), longest_fall * units_.length);
      passage.bounds.low[2] -= reach;
      passage.bounds.high[2] += reach;
      passage.batch.plunge -= real(figure.lift.rate / units_.speed);
      passage.speed = passage.speed.value_or(0) + std::abs(*figure.lift.speed);
    }
    offsets.first_triangle += static_cast<int>(figure.layout().triangles.size());
    offsets.first_corner += static_cast<int>(figure.layout().bunch_vertices.size());
    offsets.first_vertex += static_cast<int>(figure.vertices().size());
    offsets.first_placement += figure.placement_count();
  }
  for (Ball const& ball : balls_of(simulation_)) {
    // A stride lets no ball go further than a few cells, though others may knock it any way.
    double const reach = fall_reach(length_of(ball.velocity));
    Box const bounds = Box{ball.position, ball.position}.grown(
        ball.radius + std::min(reach, 4 * units_.length) + 2 * units_.length);
    found.emplace_back(Passage{offsets, bounds, bounds.low[2]}).batch.plunge = speed_limit;
    ++offsets.first_placement;
  }
  return found;
}

PoseIndex Bodies::undersides_at(double share) const {
  Pose all;
  for (auto const& [number, collider] : maps_)
    std::ranges::move(collider.pose_at(share), std::back_inserter(all));
  return {std::move(all), stage_.period()};
}

std::map<int, Quanta> Bodies::lowest_undersides(double first, double last) const {
  std::map<int, Quanta> lowest;
  for (double const share : {first, last}) {
    PoseIndex pose = undersides_at(share);
    std::vector<int> squares;
    for (Part const& part : pose.parts())
      workspace_.for_blocks(part.area.moved(units_.map.left, units_.map.top), square_side,
                            [&](int square) { squares.push_back(square); });
    sort_and_dedupe(squares);
    for (int const square : squares) {
      Quanta const low = std::ranges::min(pose.cover(window_of(square), {}).underside);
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
    for (Figure const& figure : figures_) figure.add_placements(share, body++, placements);
    for (Ball const& ball : balls_of(simulation_)) placements.push_back(placement_of(ball, body++, units_));
    send_all(workspace_.device(), placements_, placements);
  }
  if (maps_.empty()) return;
  PoseIndex pose = undersides_at(share);
  std::vector<DrawnCell> cells;
  cells.reserve(workspace_.listed().size() * square_cells);
  for (int const square : workspace_.listed()) {
    Cover const cover = pose.cover(window_of(square), {.velocities = true});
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

}  // namespace slipface::solids
