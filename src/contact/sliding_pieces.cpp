#include "contact/sliding_pieces.hpp"

#include <cmath>

#include "contact/draw_mesh.hpp"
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

double distance_between(Piece const& a, Piece const& b, CellSize cell) {
  double const x = (a.centre_x - b.centre_x) * cell.x;
  double const y = (a.centre_y - b.centre_y) * cell.y;
  return std::sqrt(x * x + y * y);
}

/// The pieces of one frame, with a way to find the nearest that does not look at them all.
class Pieces {
 public:
  Pieces(std::vector<Piece> pieces, CellSize cell) : all(std::move(pieces)), cell_(cell) {
    for (Piece const& piece : all) centres_.add(cell_of(piece));
  }

  /// The first of those that are nearest. Null if there are none.
  [[nodiscard]] Piece const* nearest_to(Piece const& other) const {
    for (int radius = 16; !all.empty(); radius *= 2) {
      Piece const* nearest = nullptr;
      for (int const number : centres_.overlapping(cell_of(other).grown(radius + 1))) {
        if (nearest == nullptr ||
            distance_between(all[number], other, cell_) < distance_between(*nearest, other, cell_))
          nearest = &all[number];
      }
      if (nearest != nullptr && distance_between(*nearest, other, cell_) < radius * cell_.shorter())
        return nearest;
    }
    return nullptr;
  }

  std::vector<Piece> const all;

 private:
  static Rect cell_of(Piece const& piece) {
    return Rect::of_cell(static_cast<int>(piece.centre_x), static_cast<int>(piece.centre_y));
  }

  CellSize cell_;
  RectIndex centres_;
};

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
  Pieces const before(from != nullptr ? pieces_of(*from, stage) : std::vector<Piece>(), cell);
  Pieces const after(pieces_of(to, stage), cell);
  Motion motion;
  std::vector<Slide> slides;
  for (Piece const& piece : after.all) {
    Slide& slide = slides.emplace_back(Slide{.to = piece.footprint});
    Piece const* source = before.nearest_to(piece);
    double const usual_reach =
        std::max(32 * cell.shorter(), 3 * longer_side(piece.footprint->area.size(), cell));
    if (source == nullptr || after.nearest_to(*source) != &piece ||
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

Velocity velocity_of(Point const& move, double seconds) {
  auto const along = [&](int axis) {
    return static_cast<float>(std::clamp(move.at(axis) / seconds, -1e30, 1e30));
  };
  return {along(0), along(1), along(2)};
}

}  // namespace slipface
