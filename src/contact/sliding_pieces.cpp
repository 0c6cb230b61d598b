#include "contact/sliding_pieces.hpp"

#include <cmath>

#include "contact/draw_mesh.hpp"
#include "contact/matching.hpp"
#include "grid/regions.hpp"

namespace slipface {
namespace {

/// A connected part of a collider.
struct Piece {
  std::shared_ptr<Footprint const> footprint;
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
    pieces.push_back({std::make_shared<Footprint const>(Footprint{area, std::move(underside)}),
                      area.left + sums[0] / sums[2], area.top + sums[1] / sums[2]});
  }
}

/// The part of a map of undersides that holds an object.
Footprint draw_map(Field<float> const& map, HeightCodec const& codec) {
  Rect area;
  for (int y = 0; y < map.height(); ++y) {
    for (int x = 0; x < map.width(); ++x) {
      if (!std::isnan(map(x, y))) area = area.united(Rect::of_cell(x, y));
    }
  }
  return {area, mapped(cropped(map, area), [&](float height) {
            return std::isnan(height) ? no_ground : codec.encode_ceiling(height);
          })};
}

std::vector<Piece> pieces_of(ColliderShape const& shape, Stage const& stage) {
  std::vector<Piece> pieces;
  if (!shape.underside.empty()) add_pieces(draw_map(shape.underside, stage.codec), pieces);
  for (Part& part : pose_of(shape.mesh, stage)) add_pieces(part.footprint(), pieces);
  return pieces;
}

std::vector<Whereabouts> whereabouts_of(std::vector<Piece> const& pieces, CellSize cell) {
  std::vector<Whereabouts> found;
  found.reserve(pieces.size());
  for (Piece const& piece : pieces)
    found.push_back({piece.centre_x, piece.centre_y, longer_side(piece.footprint->area.size(), cell)});
  return found;
}

/// Of a move in world units over so many seconds.
Velocity velocity_of(Point const& move, double seconds) {
  auto const along = [&](int axis) {
    return static_cast<float>(std::clamp(move.at(axis) / seconds, -1e30, 1e30));
  };
  return {along(0), along(1), along(2)};
}

/// A piece on its way from one frame to the next. It slides by whole cells while its shape blends.
struct Slide {
  /// Null for a piece that has just appeared.
  std::shared_ptr<Footprint const> from;
  std::shared_ptr<Footprint const> to;
  int x = 0;
  int y = 0;

  /// How many cells both ends cover, if the slide is by (across, down).
  [[nodiscard]] int overlap(int across, int down) const {
    int count = 0;
    for (int row = to->area.top; row < to->area.bottom; ++row) {
      for (int column = to->area.left; column < to->area.right; ++column) {
        count +=
            to->at(column, row) != no_ground && from->at(column - across, row - down) != no_ground ? 1 : 0;
      }
    }
    return count;
  }

  [[nodiscard]] Part at(double share, Stage const& stage) const {
    if (!from) return Part(to);
    Rect const area = share == 1 ? to->area : to->area.united(from->area.moved(x, y));
    auto const ends_at = [&](int column, int row) {
      return std::pair(from->at(area.left + column - x, area.top + row - y),
                       to->at(area.left + column, area.top + row));
    };
    auto const behind = [share](int whole) { return static_cast<int>(std::lround(whole * (share - 1))); };
    Footprint now{area.moved(behind(x), behind(y)), generate(area.size(), [&](int column, int row) {
                    auto const [start, end] = ends_at(column, row);
                    if (start == no_ground || end == no_ground) return share < 0.5 ? start : end;
                    return start + static_cast<Quanta>((end - start) * share);
                  })};
    if (!stage.frame_seconds) return Part(std::move(now));
    now.velocity = generate(area.size(), [&](int column, int row) {
      auto const [start, end] = ends_at(column, row);
      double const rise = start == no_ground || end == no_ground ? 0 : (end - start) * stage.codec.quantum();
      return velocity_of({x * stage.cell.x, y * stage.cell.y, rise}, *stage.frame_seconds);
    });
    return Part(std::move(now));
  }
};

}  // namespace

Motion slide_pieces(ColliderShape const* from, ColliderShape const& to, Stage const& stage,
                    std::optional<double> reach) {
  CellSize const cell = stage.cell;
  std::vector<Piece> const before = from != nullptr ? pieces_of(*from, stage) : std::vector<Piece>();
  std::vector<Piece> const after = pieces_of(to, stage);
  std::vector<int> const sources =
      match_pieces(whereabouts_of(before, cell), whereabouts_of(after, cell), cell, reach);
  Motion motion;
  std::vector<Slide> slides;
  for (std::size_t i = 0; i < after.size(); ++i) {
    Piece const& piece = after[i];
    Slide& slide = slides.emplace_back(Slide{.to = piece.footprint});
    if (sources[i] < 0) continue;
    Piece const* source = &before[sources[i]];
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

}  // namespace slipface
