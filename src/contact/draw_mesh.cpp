#include "contact/draw_mesh.hpp"

#include "contact/mesh_layout.hpp"
#include "grid/regions.hpp"

namespace slipface {
namespace {

/// Parts of a mesh that are this many cells apart get footprints of their own.
constexpr int cluster_side = 16;
/// A part with fewer triangles is drawn whole: that is quicker than waiting for the device to say how high
/// the sand is.
constexpr std::size_t fewest_triangles_to_cull = 256;

/// A triangle whose places over the map are in cells.
struct Triangle {
  std::array<Point, 3> corners;
  /// The cells of the map that it may touch.
  Rect bounds;

  /// Twice the area from corners `i` and `i + 1` to a point, signed by the side that the point is on.
  [[nodiscard]] double side(int i, double x, double y) const {
    Point const& a = corners[i];
    Point const& b = corners[(i + 1) % 3];
    return (a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y);
  }
  [[nodiscard]] double doubled_area() const { return side(0, corners[2][0], corners[2][1]); }
};

/// The vertices of a mesh at one instant, which its parts share.
struct PosedVertices {
  Stage stage;
  /// In cells over the map, and in world units upward.
  std::vector<Point> places;
  /// The cell of each, which is empty beyond the map.
  std::vector<Rect> cells;

  [[nodiscard]] Rect bounds_of(Corners const& corners) const {
    Rect const& a = cells[corners[0]];
    Rect const& b = cells[corners[1]];
    Rect const& c = cells[corners[2]];
    return {std::min({a.left, b.left, c.left}), std::min({a.top, b.top, c.top}),
            std::max({a.right, b.right, c.right}), std::max({a.bottom, b.bottom, c.bottom})};
  }
  [[nodiscard]] Triangle triangle(Corners const& corners) const {
    return {{places[corners[0]], places[corners[1]], places[corners[2]]}, bounds_of(corners)};
  }
};

void lower(Footprint& footprint, int x, int y, Quanta height) {
  Quanta& underside = footprint.underside(x - footprint.area.left, y - footprint.area.top);
  underside = std::min(underside, height);
}

void draw_face(Triangle const& triangle, HeightCodec const& codec, Footprint& footprint) {
  double const sign = triangle.doubled_area() < 0 ? -1 : 1;
  for (int y = triangle.bounds.top; y < triangle.bounds.bottom; ++y) {
    for (int x = triangle.bounds.left; x < triangle.bounds.right; ++x) {
      auto const weight = [&](int corner) {
        return sign * triangle.side((corner + 1) % 3, x + 0.5, y + 0.5);
      };
      double const first = weight(0);
      double const second = weight(1);
      double const third = weight(2);
      double const total = first + second + third;
      if (first < 0 || second < 0 || third < 0 || total < 1e-12) continue;
      auto const& [a, b, c] = triangle.corners;
      lower(footprint, x, y,
            codec.encode_ceiling(a[2] + (second * (b[2] - a[2]) + third * (c[2] - a[2])) / total));
    }
  }
}

/// A blade or a spike may pass between the middles of cells. Its edges mark the cells that they cross, where
/// the faces have left nothing as low nearby.
void draw_edges(Triangle const& triangle, Stage const& stage, Footprint const& faces, Footprint& footprint) {
  Quanta const slack = stage.codec.encode_length(stage.cell.shorter());
  for (int i = 0; i < 3; ++i) {
    Point const& a = triangle.corners.at(i);
    Point const& b = triangle.corners.at((i + 1) % 3);
    double const length = std::max(std::abs(b[0] - a[0]), std::abs(b[1] - a[1]));
    int const steps = 1 + static_cast<int>(std::min(2 * length, 1e6));
    for (int step = 0; step <= steps; ++step) {
      auto const along = [&](int axis) { return a[axis] + (b[axis] - a[axis]) * step / steps; };
      Rect const bounds = triangle.bounds;
      if (along(0) < bounds.left || along(0) >= bounds.right || along(1) < bounds.top ||
          along(1) >= bounds.bottom)
        continue;
      auto const x = static_cast<int>(along(0));
      auto const y = static_cast<int>(along(1));
      Quanta const height = stage.codec.encode_ceiling(along(2));
      Quanta nearby = no_ground;
      for (int cell = 0; cell < 9; ++cell)
        nearby = std::min(nearby, faces.at(x + cell % 3 - 1, y + cell / 3 - 1));
      if (nearby > height + slack) lower(footprint, x, y, height);
    }
  }
}

Footprint draw_triangles(std::vector<Triangle> const& triangles, Rect area, Stage const& stage) {
  Footprint faces{area, Field<Quanta>(area.size(), no_ground)};
  for (Triangle const& triangle : triangles) draw_face(triangle, stage.codec, faces);
  Footprint const bare_faces{area, faces.underside};
  for (Triangle const& triangle : triangles) {
    Size const extent = triangle.bounds.size();
    if (std::abs(triangle.doubled_area()) < 2 * std::max(extent.width, extent.height))
      draw_edges(triangle, stage, bare_faces, faces);
  }
  return faces;
}

/// Leaves out the triangles that lie wholly above the ceiling, and too far above it to hide an edge below.
Footprint draw_underside(PosedVertices const& posed, std::vector<Corners> const& all, Rect area,
                         Quanta ceiling) {
  double const limit =
      ceiling == no_ground ? HUGE_VAL : posed.stage.codec.to_height(ceiling + 4) + posed.stage.cell.shorter();
  std::vector<Triangle> low;
  for (Corners const& corners : all) {
    if (std::ranges::any_of(corners, [&](int corner) { return posed.places[corner][2] <= limit; }))
      low.push_back(posed.triangle(corners));
  }
  return draw_triangles(low, area, posed.stage);
}

/// The top is the underside of the mirror image.
Field<Quanta> draw_top(PosedVertices const& posed, std::vector<Corners> const& all, Rect area) {
  std::vector<Triangle> mirrored;
  for (Corners const& corners : all) {
    for (Point& corner : mirrored.emplace_back(posed.triangle(corners)).corners)
      corner[2] = 2 * posed.stage.codec.to_height(0) - corner[2];
  }
  return mapped(draw_triangles(mirrored, area, posed.stage).underside, std::negate());
}

/// Triangles, and a rectangle that holds them whole.
struct Cluster {
  Rect area;
  std::vector<Corners> triangles;
};

/// Their areas do not overlap.
std::vector<Cluster> clusters_of(PosedVertices const& posed, std::span<Corners const> triangles) {
  auto const squares_of = [](Rect cells) {
    return Rect{cells.left / cluster_side, cells.top / cluster_side, divide_up(cells.right, cluster_side),
                divide_up(cells.bottom, cluster_side)};
  };
  std::vector<Rect> squares;
  squares.reserve(triangles.size());
  Rect all;
  for (Corners const& corners : triangles) {
    Rect const bounds = posed.bounds_of(corners);
    all = all.united(squares.emplace_back(bounds.empty() ? Rect{} : squares_of(bounds)));
  }
  auto const paint = [all](auto& field, Rect rect, auto value) {
    for (int y = rect.top; y < rect.bottom; ++y)
      std::fill_n(&field(rect.left - all.left, y - all.top), rect.size().width, value);
  };
  Field<std::uint8_t> used(all.size(), 0);
  for (Rect const rect : squares) paint(used, rect, std::uint8_t{1});

  std::vector<Cluster> clusters;
  Field<std::size_t> owners(all.size());
  for (Rect area : merge_overlapping(find_regions(used, false).bounds)) {
    area = area.moved(all.left, all.top);
    paint(owners, area, clusters.size());
    clusters.push_back({area.scaled(cluster_side).clipped(Rect::of(posed.stage.size))});
  }
  for (std::size_t i = 0; i < triangles.size(); ++i) {
    if (!squares[i].empty())
      clusters[owners(squares[i].left - all.left, squares[i].top - all.top)].triangles.push_back(
          triangles[i]);
  }
  return clusters;
}

/// Of what lies within the stage.
Pose pose_within(std::vector<Point> vertices, std::span<Corners const> triangles, Stage const& stage) {
  auto const posed = std::make_shared<PosedVertices>(PosedVertices{stage, std::move(vertices)});
  posed->cells.reserve(posed->places.size());
  for (Point& place : posed->places) {
    place = {place[0] / stage.cell.x, place[1] / stage.cell.y, place[2]};
    auto const within = [](double value, double extent) {
      return static_cast<int>(std::clamp(value, 0.0, extent));
    };
    posed->cells.push_back({within(place[0], stage.size.width), within(place[1], stage.size.height),
                            within(place[0] + 1, stage.size.width), within(place[1] + 1, stage.size.height)});
  }
  Pose pose;
  for (Cluster& found : clusters_of(*posed, triangles)) {
    auto const cluster = std::make_shared<Cluster const>(std::move(found));
    auto const draw = [posed, cluster](Quanta ceiling) {
      return draw_underside(*posed, cluster->triangles, cluster->area, ceiling);
    };
    pose.push_back(cluster->triangles.size() < fewest_triangles_to_cull ? Part(draw(no_ground))
                                                                        : Part(cluster->area, draw));
    pose.back().draw_top = [posed, cluster] { return draw_top(*posed, cluster->triangles, cluster->area); };
  }
  return pose;
}

}  // namespace

Pose pose_of(std::vector<Point> vertices, std::span<Corners const> triangles, Stage const& stage) {
  double const width = stage.size.width * stage.cell.x;
  double const height = stage.size.height * stage.cell.y;
  auto const is_beyond = [=](Point const& at) {
    return at[0] < 0 || at[1] < 0 || at[0] > width || at[1] > height;
  };
  if (!stage.wraps || std::ranges::none_of(vertices, is_beyond))
    return pose_within(std::move(vertices), triangles, stage);

  // It is drawn in the middle of three maps by three. What does not reach the middle one is not there.
  for (Point& at : vertices) at = {at[0] + width, at[1] + height, at[2]};
  Stage wide = stage;
  wide.size = {3 * stage.size.width, 3 * stage.size.height};
  Pose pose;
  for (Part& part : pose_within(std::move(vertices), triangles, wide)) {
    Footprint footprint = part.footprint();
    footprint.area = footprint.area.moved(-stage.size.width, -stage.size.height);
    Rect const on_map =
        footprint.area.clipped(Rect::of(stage.size)).moved(-footprint.area.left, -footprint.area.top);
    if (!on_map.empty() && std::ranges::min(cropped(footprint.underside, on_map)) != no_ground)
      pose.emplace_back(std::move(footprint)).draw_top = part.draw_top;
  }
  return pose;
}

}  // namespace slipface
