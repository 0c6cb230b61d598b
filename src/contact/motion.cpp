#include "contact/motion.hpp"

#include <cmath>

#include "contact/mesh_path.hpp"
#include "grid/regions.hpp"

namespace slipface {
namespace {

/// A connected part of a collider.
struct Piece {
  Footprint footprint;
  /// In cells.
  double centre_x = 0;
  double centre_y = 0;
};

void add_pieces(Footprint const& whole, std::vector<Piece>& pieces) {
  auto const covered = [](Quanta underside) -> std::uint8_t { return underside != no_ground ? 1 : 0; };
  Regions const regions = find_regions(mapped(whole.underside, covered), true);
  for (std::size_t label = 0; label < regions.bounds.size(); ++label) {
    Rect const bounds = regions.bounds[label];
    Rect const area = bounds.moved(whole.area.left, whole.area.top);
    std::array<double, 3> sums{};
    Field<Quanta> underside = generate(bounds.size(), [&](int x, int y) {
      if (regions.labels(bounds.left + x, bounds.top + y) != static_cast<int>(label)) return no_ground;
      sums = {sums[0] + x, sums[1] + y, sums[2] + 1};
      return whole.underside(bounds.left + x, bounds.top + y);
    });
    pieces.push_back(
        {{area, std::move(underside)}, area.left + sums[0] / sums[2], area.top + sums[1] / sums[2]});
  }
}

/// The part of a map of undersides that holds an object.
Pose draw_map(Field<float> const& map, HeightCodec const& codec) {
  Rect area;
  for (int y = 0; y < map.height(); ++y) {
    for (int x = 0; x < map.width(); ++x) {
      if (!std::isnan(map(x, y))) area = area.united(Rect::of_cell(x, y));
    }
  }
  Pose pose;
  if (area.empty()) return pose;
  pose.push_back({area, mapped(cropped(map, area), [&](float height) {
                    return std::isnan(height) ? no_ground : codec.encode_ceiling(height);
                  })});
  return pose;
}

std::vector<Piece> pieces_of(ColliderShape const& shape, Stage const& stage) {
  std::vector<Piece> pieces;
  for (auto const& whole :
       shape.underside.empty() ? draw_mesh(shape.mesh, stage) : draw_map(shape.underside, stage.codec)) {
    add_pieces(whole, pieces);
  }
  return pieces;
}

double distance_between(Piece const& a, Piece const& b, CellSize cell) {
  double const x = (a.centre_x - b.centre_x) * cell.x;
  double const y = (a.centre_y - b.centre_y) * cell.y;
  return std::sqrt(x * x + y * y);
}

Piece const* nearest_piece(Piece const& to, std::vector<Piece> const& among, CellSize cell) {
  auto const nearest = std::min_element(among.begin(), among.end(), [&](Piece const& a, Piece const& b) {
    return distance_between(a, to, cell) < distance_between(b, to, cell);
  });
  return nearest == among.end() ? nullptr : &*nearest;
}

Velocity velocity_of(Point const& move, double seconds) {
  auto const along = [&](int axis) {
    return static_cast<float>(std::clamp(move.at(axis) / seconds, -1e30, 1e30));
  };
  return {along(0), along(1), along(2)};
}

/// A piece on its way from one frame to the next. It slides by whole cells while its shape blends.
struct Slide {
  /// Empty for a piece that has just appeared.
  Footprint from;
  Footprint to;
  int x = 0;
  int y = 0;

  /// How many cells both ends cover, if the slide is by (across, down).
  [[nodiscard]] int overlap(int across, int down) const {
    int count = 0;
    for (int row = to.area.top; row < to.area.bottom; ++row) {
      for (int column = to.area.left; column < to.area.right; ++column) {
        count += to.at(column, row) != no_ground && from.at(column - across, row - down) != no_ground ? 1 : 0;
      }
    }
    return count;
  }

  [[nodiscard]] Footprint at(double share, Stage const& stage) const {
    if (from.area.empty()) return to;
    Rect const area = share == 1 ? to.area : to.area.united(from.area.moved(x, y));
    auto const ends_at = [&](int column, int row) {
      return std::pair(from.at(area.left + column - x, area.top + row - y),
                       to.at(area.left + column, area.top + row));
    };
    auto const behind = [share](int whole) { return static_cast<int>(std::lround(whole * (share - 1))); };
    Footprint now{area.moved(behind(x), behind(y)), generate(area.size(), [&](int column, int row) {
                    auto const [start, end] = ends_at(column, row);
                    if (start == no_ground || end == no_ground) return share < 0.5 ? start : end;
                    return start + static_cast<Quanta>((end - start) * share);
                  })};
    if (!stage.frame_seconds) return now;
    now.velocity = generate(area.size(), [&](int column, int row) {
      auto const [start, end] = ends_at(column, row);
      double const rise = start == no_ground || end == no_ground ? 0 : (end - start) * stage.codec.quantum();
      return velocity_of({x * stage.cell.x, y * stage.cell.y, rise}, *stage.frame_seconds);
    });
    return now;
  }
};

Motion slide_pieces(std::vector<Piece> const& from, std::vector<Piece> const& to, Stage const& stage,
                    std::optional<double> reach) {
  CellSize const cell = stage.cell;
  Motion motion;
  std::vector<Slide> slides;
  for (Piece const& piece : to) {
    Slide& slide = slides.emplace_back(Slide{.to = piece.footprint});
    Piece const* source = nearest_piece(piece, from, cell);
    double const usual_reach =
        std::max(32 * cell.shorter(), 3 * longer_side(piece.footprint.area.size(), cell));
    if (source == nullptr || nearest_piece(*source, to, cell) != &piece ||
        distance_between(*source, piece, cell) > reach.value_or(usual_reach)) {
      continue;
    }
    slide.from = source->footprint;
    auto const x = static_cast<int>(std::lround(piece.centre_x - source->centre_x));
    auto const y = static_cast<int>(std::lround(piece.centre_y - source->centre_y));
    // The centre also moves when a piece that stands still grows on one side.
    if (int const unmoved = slide.overlap(0, 0); unmoved > 0 && slide.overlap(x, y) <= unmoved) continue;
    slide.x = x;
    slide.y = y;
    motion.cells_travelled = std::max({motion.cells_travelled, std::abs(x), std::abs(y)});
  }
  motion.pose_at = [slides = std::move(slides), stage](double share) {
    Pose pose;
    for (Slide const& slide : slides) pose.push_back(slide.at(share, stage));
    return pose;
  };
  return motion;
}

Motion move_vertices(Shape const& from, Shape const& to, Stage const& stage) {
  double furthest = 0;
  for (std::size_t i = 0; i < to->mesh.vertices.size(); ++i) {
    Point const& start = from->mesh.vertices[i];
    Point const& end = to->mesh.vertices[i];
    furthest = std::max(
        {furthest, std::abs(end[0] - start[0]) / stage.cell.x, std::abs(end[2] - start[2]) / stage.cell.y});
  }
  auto const pose_at = [from, to, stage, path = MeshPath(from->mesh, to->mesh)](double share) {
    Mesh const mesh{path.vertices_at(share), to->mesh.triangles};
    std::vector<Velocity> velocities;
    if (stage.frame_seconds) {
      constexpr double moment = 1.0 / 64;
      std::vector<Point> const before = path.vertices_at(share - moment);
      for (std::size_t i = 0; i < before.size(); ++i) {
        Point const& now = mesh.vertices[i];
        velocities.push_back(
            velocity_of({now[0] - before[i][0], now[2] - before[i][2], now[1] - before[i][1]},
                        moment * *stage.frame_seconds));
      }
    }
    return draw_mesh(mesh, stage, velocities);
  };
  return {pose_at,
          static_cast<int>(std::min<double>(std::ceil(furthest), stage.size.width + stage.size.height))};
}

}  // namespace

Motion motion_between(Shape const& from, Shape const& to, Stage const& stage, std::optional<double> reach) {
  if (from == to) return slide_pieces({}, pieces_of(*to, stage), stage, reach);
  if (from->underside.empty() && to->underside.empty() && to->mesh.has_faces_of(from->mesh)) {
    return move_vertices(from, to, stage);
  }
  return slide_pieces(pieces_of(*from, stage), pieces_of(*to, stage), stage, reach);
}

}  // namespace slipface
