#include "contact/geometry/mesh_collider.hpp"

#include <numeric>

#include "base/hash.hpp"
#include "contact/geometry/matching.hpp"
#include "contact/geometry/thin_faces.hpp"

namespace slipface::contact {
namespace {

static_assert(MeshLayout::largest_bunch == batch_size);

/// A mesh of several parts, such as a tyre and its lugs, turns as one if it bends by less than this; see
/// Turn::fit.
constexpr double bending_of_a_whole = 1e-3;

/// A turn only has to leave little for the vertices to do by themselves, so it is fitted to at most so many.
constexpr std::size_t most_fitted = 256;

/// Picks evenly among `count` things, by a stride that a mesh's rings and rows are unlikely to share.
template <typename Function>
std::vector<int> some_of(std::size_t count, Function vertex_at) {
  std::vector<int> picked;
  for (std::size_t i = 0; i < std::min(count, most_fitted); ++i)
    picked.push_back(
        vertex_at(count <= most_fitted ? i : (i * count + random_bits(i) % count) / most_fitted));
  return picked;
}

/// In longer sides of a cell. Anything thicker has the middle of a cell under it, whichever way it is turned.
constexpr double thin_width = 1.5;

/// A part is a sheet if the holes that would close it are more than this share of its area.
constexpr double least_sheet_opening = 0.1;

void mark_sheets(Mesh const& mesh, MeshLayout& layout) {
  std::vector<Point> openings(layout.parts.size());
  std::vector<double> areas(layout.parts.size());
  for (MeshLayout::Bunch const& bunch : layout.bunches) {
    for (int i = 0; i < bunch.count && !layout.parts[bunch.part].is_closed; ++i) {
      auto const corner = [&](int k) {
        return mesh.vertices[layout.bunch_vertices[bunch.first_vertex +
                                                   (layout.triangles[bunch.first + i] >> 8 * k & 255)]];
      };
      Point const area = cross(offset_of(corner(1), corner(0)), offset_of(corner(2), corner(0)));
      openings[bunch.part] = sum_of(openings[bunch.part], area);
      areas[bunch.part] += length_of(area);
    }
  }
  for (MeshLayout::Bunch const& bunch : layout.bunches) {
    if (length_of(openings[bunch.part]) <= least_sheet_opening * areas[bunch.part]) continue;
    for (std::int32_t& triangle : std::span(layout.triangles).subspan(bunch.first, bunch.count))
      triangle |= sheet_face;
  }
}

std::shared_ptr<MeshLayout const> layout_for(Mesh const& mesh, CellSize cell) {
  MeshLayout layout(mesh);
  std::vector<bool> const is_thin = thin_faces(mesh, layout, thin_width * std::max(cell.x, cell.y));
  for (std::size_t i = 0; i < is_thin.size(); ++i) layout.triangles[i] |= is_thin[i] ? thin_face : 0;
  mark_sheets(mesh, layout);
  return std::make_shared<MeshLayout const>(std::move(layout));
}

std::array<float, 3> floats(Point const& point) { return {real(point[0]), real(point[1]), real(point[2])}; }

Point mean_of(std::span<Point const> points) {
  return scaled(std::accumulate(points.begin(), points.end(), Point{}, sum_of),
                1 / std::max(1.0, static_cast<double>(points.size())));
}

Box bounds_of_part(std::span<Point const> vertices, MeshLayout::Part const& part) {
  Box bounds;
  for (int const vertex : part.vertices) bounds.add(vertices[vertex]);
  return bounds;
}

}  // namespace

void set_origin(Placement& placement, Point const& point, Units const& units) {
  Point const place = units.on_grid(point);
  for (int axis = 0; axis < 3; ++axis) {
    double const limit = axis < 2 ? Units::furthest : height_limit;
    placement.origin[axis] = static_cast<int>(std::floor(std::clamp(place[axis], -limit, limit)));
    placement.matrix[axis][3] = real(place[axis] - placement.origin[axis]);
  }
}

MeshCollider::MeshCollider(Shape first, Units const& units, std::optional<double> reach)
    : units_(units),
      reach_(reach),
      first_(std::move(first)),
      first_layout_(layout_for(first_->mesh, units.cell)),
      layout_(first_layout_) {}

std::shared_ptr<MeshLayout const> MeshCollider::layout_of(Shape const& shape) const {
  if (shape == segment_.to) return layout_;
  return shape->mesh.has_faces_of(first_->mesh) ? first_layout_ : layout_for(shape->mesh, units_.cell);
}

bool MeshCollider::begin_posed_segment(MotionSegment const& segment) {
  bool const is_new = !segment_.poses;
  layout_ = layout_of(segment.to);
  segment_ = segment;
  if (is_new) {
    std::span<Point const> const given = segment.to->mesh.vertices;
    own_middle_ = mean_of(given);
    Turn const unposed = Turn::between({}, own_middle_);
    vertices_.clear();
    for (Point const& vertex : given) {
      auto const [x, y, z] = floats(unposed.own_start(vertex));
      vertices_.push_back({{x, y, z}, 1, {x, y, z}});
    }
    make_sweeps();
  }
  turns_ = {Turn::between(*segment.poses, own_middle_)};
  middles_ = {turns_[0].placed({}, 0), turns_[0].placed({}, 1)};
  set_travels();
  return is_new;
}

bool MeshCollider::begin_segment(MotionSegment const& segment) {
  auto const& [from, to, start, end, poses] = segment;
  if (poses) return begin_posed_segment(segment);
  if (from == segment_.from && to == segment_.to) {
    segment_ = segment;
    return false;
  }
  bool const keeps_faces = from == to || to->mesh.has_faces_of(from->mesh);
  auto const old_layout = keeps_faces ? nullptr : layout_of(from);
  layout_ = layout_of(to);
  segment_ = segment;
  if (keeps_faces) {
    trace(from->mesh.vertices);
  } else {
    trace(matched_starts(*old_layout));
  }
  return true;
}

std::vector<Point> MeshCollider::matched_starts(MeshLayout const& old_layout) const {
  auto const whereabouts_of = [&](Mesh const& mesh, MeshLayout const& layout) {
    std::vector<Whereabouts> found;
    for (MeshLayout::Part const& part : layout.parts) {
      Box const box = bounds_of_part(mesh.vertices, part);
      found.push_back({box.middle()[0] / units_.cell.x, box.middle()[1] / units_.cell.y,
                       std::max(box.extent()[0], box.extent()[1])});
    }
    return found;
  };
  std::vector<int> const sources =
      match_pieces(whereabouts_of(segment_.from->mesh, old_layout),
                   whereabouts_of(segment_.to->mesh, *layout_), units_.cell, reach_);
  std::vector<Point> starts = segment_.to->mesh.vertices;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (sources[i] < 0) continue;
    Point const move =
        offset_of(bounds_of_part(starts, layout_->parts[i]).middle(),
                  bounds_of_part(segment_.from->mesh.vertices, old_layout.parts[sources[i]]).middle());
    for (int const vertex : layout_->parts[i].vertices) starts[vertex] = offset_of(starts[vertex], move);
  }
  return starts;
}

std::vector<int> MeshCollider::fit_turns(std::span<Point const> starts) {
  std::span<Point const> const ends = segment_.to->mesh.vertices;
  turns_.clear();
  std::vector<int> turn_of(layout_->parts.size(), -1);
  if (!moves()) return turn_of;
  if (turn_of.size() > 1) {
    std::vector<int> const all =
        some_of(ends.size(), [](std::size_t vertex) { return static_cast<int>(vertex); });
    if (auto const whole = Turn::fit(starts, ends, all, bending_of_a_whole)) {
      turns_.push_back(*whole);
      std::ranges::fill(turn_of, 0);
      return turn_of;
    }
  }
  for (std::size_t part = 0; part < turn_of.size(); ++part) {
    std::vector<int> const& own = layout_->parts[part].vertices;
    auto const turn = Turn::fit(starts, ends, some_of(own.size(), [&](std::size_t i) { return own[i]; }));
    if (!turn) continue;
    turn_of[part] = static_cast<int>(turns_.size());
    turns_.push_back(*turn);
  }
  return turn_of;
}

void MeshCollider::trace(std::span<Point const> starts) {
  std::span<Point const> const ends = segment_.to->mesh.vertices;
  std::vector<int> const turn_of = fit_turns(starts);
  middles_ = {mean_of(starts), mean_of(ends)};
  // On a coarse lattice, so that a vertex that stands still is rounded alike from frame to frame.
  double const spacing = 1024 * units_.length;
  for (int axis = 0; axis < 3 && !ends.empty(); ++axis)
    anchor_[axis] = std::round(ends[0][axis] / spacing) * spacing;

  vertices_.resize(ends.size());
  std::vector<double> plunges;
  for (std::size_t part = 0; part < turn_of.size(); ++part) {
    int const turn = turn_of[part];
    double descent = 0;
    for (int const vertex : layout_->parts[part].vertices) {
      auto const [x, y, z] =
          floats(turn < 0 ? offset_of(starts[vertex], anchor_) : turns_[turn].own_start(starts[vertex]));
      auto const to =
          floats(turn < 0 ? offset_of(ends[vertex], anchor_) : turns_[turn].own_end(ends[vertex]));
      vertices_[vertex] = {{x, y, z}, turn + 1, {to[0], to[1], to[2]}};
      descent += starts[vertex][2] - ends[vertex][2];
    }
    plunges.push_back(descent / static_cast<double>(layout_->parts[part].vertices.size()));
  }
  make_sweeps();
  for (std::size_t i = 0; i < sweeps_.size(); ++i) sweeps_[i].plunge = plunges[layout_->bunches[i].part];
  set_travels();
}

void MeshCollider::make_sweeps() {
  sweeps_.clear();
  for (MeshLayout::Bunch const& bunch : layout_->bunches) {
    Sweep sweep{.turn = vertices_[layout_->bunch_vertices[bunch.first_vertex]].placement - 1};
    double squared_travel = 0;
    double squared_radius = 0;
    for (int const number :
         std::span(layout_->bunch_vertices).subspan(bunch.first_vertex, bunch.vertex_count)) {
      Vertex const& vertex = vertices_[number];
      Point const from{vertex.from[0], vertex.from[1], vertex.from[2]};
      Point const to{vertex.to[0], vertex.to[1], vertex.to[2]};
      sweep.from.add(from);
      sweep.to.add(to);
      squared_travel = std::max(squared_travel, squared_length(offset_of(to, from)));
      if (sweep.turn >= 0)
        squared_radius = std::max({squared_radius, squared_length(from), squared_length(to)});
    }
    sweep.bending = std::sqrt(squared_travel);
    sweep.radius = std::sqrt(squared_radius);
    sweeps_.push_back(sweep);
  }
}

void MeshCollider::set_travels() {
  for (Sweep& sweep : sweeps_) {
    sweep.travel = sweep.bending;
    if (sweep.turn < 0) continue;
    Turn const& turn = turns_[sweep.turn];
    Point const way = offset_of(turn.placed({}, 1), turn.placed({}, 0));
    sweep.travel += length_of(way) + turn.rate() * sweep.radius;
    sweep.plunge = -way[2];
  }
}

Box MeshCollider::bounds_of(Sweep const& sweep, double first, double last) const {
  first = segment_.share_at(first);
  last = segment_.share_at(last);
  Box bounds;
  std::array const ends{first, last};
  for (double const share : std::span(ends).first(first == last ? 1 : 2)) {
    std::array const own{between(sweep.from.low, sweep.to.low, share),
                         between(sweep.from.high, sweep.to.high, share)};
    if (sweep.turn < 0) {
      for (Point const& corner : own)
        bounds.add({corner[0] + anchor_[0], corner[1] + anchor_[1], corner[2] + anchor_[2]});
      continue;
    }
    // The turn is linear, so the box's middle and its three half sides give its bounds.
    Turn const& turn = turns_[sweep.turn];
    Point const middle = between(own[0], own[1], 0.5);
    Point const centre = turn.placed(middle, share);
    Point reach{};
    for (int side = 0; side < 3; ++side) {
      Point end = middle;
      end.at(side) = own[1].at(side);
      Point const half = offset_of(turn.placed(end, share), centre);
      reach = sum_of(reach, {std::abs(half[0]), std::abs(half[1]), std::abs(half[2])});
    }
    bounds.add(offset_of(centre, reach));
    bounds.add(sum_of(centre, reach));
  }
  bounds.low[2] += lift.height;
  bounds.high[2] += lift.height;
  // An arc bulges beyond its chord.
  double const span = last - first;
  return sweep.turn < 0 ? bounds : bounds.grown(sweep.travel * turns_[sweep.turn].rate() * span * span / 4);
}

void MeshCollider::add_placements(double share, int body, std::vector<Placement>& placements) const {
  Point const scale = units_.scale();
  share = segment_.share_at(share);
  Placement unplaced{.body = body, .share = real(share), .pace = real(1 / segment_.frames())};
  unplaced.rate[2][3] = real(lift.rate * units_.frame * segment_.frames() * scale[2]);
  Point const lifted{0, 0, lift.height};
  Placement& straight = placements.emplace_back(unplaced);
  set_origin(straight, sum_of(anchor_, lifted), units_);
  for (int axis = 0; axis < 3; ++axis) straight.matrix[axis][axis] = real(scale[axis]);
  constexpr double moment = 1.0 / 128;
  for (Turn const& turn : turns_) {
    Placement& placement = placements.emplace_back(unplaced);
    set_origin(placement, sum_of(turn.placed({}, share), lifted), units_);
    for (int column = 0; column < 4; ++column) {
      auto const image_at = [&](double when) {
        Point unit{};
        if (column == 3) return turn.placed(unit, when);
        unit.at(column) = 1;
        return offset_of(turn.placed(unit, when), turn.placed({}, when));
      };
      Point const image = image_at(share);
      Point const change = offset_of(image_at(share + moment), image_at(share - moment));
      for (int axis = 0; axis < 3; ++axis) {
        if (column < 3) placement.matrix[axis][column] = real(image[axis] * scale[axis]);
        placement.rate[axis][column] += real(change[axis] / (2 * moment) * scale[axis]);
      }
    }
  }
}

Placement placement_of(Ball const& ball, int body, Units const& units) {
  Placement placement{.body = body, .pace = 1};
  set_origin(placement, ball.position, units);
  for (int axis = 0; axis < 3; ++axis) {
    placement.matrix[axis][axis] = real(ball.radius * units.scale()[axis]);
    placement.rate[axis][3] = real(ball.velocity[axis] * units.frame * units.scale()[axis]);
  }
  return placement;
}

}  // namespace slipface::contact
