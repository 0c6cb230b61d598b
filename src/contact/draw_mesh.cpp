#include <cmath>

#include "contact/motion.hpp"
#include "grid/regions.hpp"

namespace slipface {
namespace {

/// Parts of a mesh that are this many cells apart get footprints of their own.
constexpr int cluster_side = 16;

/// A triangle with X and Z in cells.
struct Triangle {
  std::array<Point, 3> corners;
  /// The cells of the map that it may touch.
  Rect bounds;
  std::array<Velocity, 3> velocities;

  /// Twice the area from corners `i` and `i + 1` to a point, signed by the side that the point is on.
  [[nodiscard]] double side(int i, double x, double z) const {
    Point const& a = corners.at(i);
    Point const& b = corners.at((i + 1) % 3);
    return (a[0] - x) * (b[2] - z) - (b[0] - x) * (a[2] - z);
  }
  [[nodiscard]] double doubled_area() const { return side(0, corners[2][0], corners[2][2]); }
};

Triangle in_cells(Mesh const& mesh, std::array<int, 3> const& indices, Stage const& stage,
                  std::span<Velocity const> velocities) {
  Triangle triangle{};
  for (int i = 0; i < 3; ++i) {
    Point const& vertex = mesh.vertices[indices.at(i)];
    triangle.corners.at(i) = {vertex[0] / stage.cell.x, vertex[1], vertex[2] / stage.cell.y};
    if (!velocities.empty()) triangle.velocities.at(i) = velocities[indices.at(i)];
  }
  auto const span = [&](int axis, double extent) {
    auto const [low, high] =
        std::minmax({triangle.corners[0][axis], triangle.corners[1][axis], triangle.corners[2][axis]});
    return std::pair(static_cast<int>(std::clamp(low, 0.0, extent)),
                     static_cast<int>(std::clamp(high + 1, 0.0, extent)));
  };
  auto const [left, right] = span(0, stage.size.width);
  auto const [top, bottom] = span(2, stage.size.height);
  triangle.bounds = {left, top, right, bottom};
  return triangle;
}

/// `weights` are those of the triangle's corners at that point.
void lower(Footprint& footprint, int x, int y, Quanta height, Triangle const& triangle,
           Point const& weights) {
  x -= footprint.area.left;
  y -= footprint.area.top;
  if (height >= footprint.underside(x, y)) return;
  footprint.underside(x, y) = height;
  for (int axis = 0; axis < 3 && !footprint.velocity.empty(); ++axis) {
    auto const& [a, b, c] = triangle.velocities;
    footprint.velocity(x, y)[axis] =
        static_cast<float>(weights[0] * a[axis] + weights[1] * b[axis] + weights[2] * c[axis]);
  }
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
            codec.encode_ceiling(a[1] + (second * (b[1] - a[1]) + third * (c[1] - a[1])) / total), triangle,
            {first / total, second / total, third / total});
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
    double const length = std::max(std::abs(b[0] - a[0]), std::abs(b[2] - a[2]));
    int const steps = 1 + static_cast<int>(std::min(2 * length, 1e6));
    for (int step = 0; step <= steps; ++step) {
      auto const along = [&](int axis) { return a[axis] + (b[axis] - a[axis]) * step / steps; };
      Rect const bounds = triangle.bounds;
      if (along(0) < bounds.left || along(0) >= bounds.right || along(2) < bounds.top ||
          along(2) >= bounds.bottom)
        continue;
      auto const x = static_cast<int>(along(0));
      auto const y = static_cast<int>(along(2));
      Quanta const height = stage.codec.encode_ceiling(along(1));
      Quanta nearby = no_ground;
      for (int cell = 0; cell < 9; ++cell)
        nearby = std::min(nearby, faces.at(x + cell % 3 - 1, y + cell / 3 - 1));
      Point weights{};
      weights.at((i + 1) % 3) = static_cast<double>(step) / steps;
      weights.at(i) = 1 - weights.at((i + 1) % 3);
      if (nearby > height + slack) lower(footprint, x, y, height, triangle, weights);
    }
  }
}

/// Rectangles that do not overlap, each holding whole triangles.
std::vector<Rect> cluster_areas(std::vector<Triangle> const& triangles, Size size) {
  auto const clusters_of = [](Rect cells) {
    return Rect{cells.left / cluster_side, cells.top / cluster_side, divide_up(cells.right, cluster_side),
                divide_up(cells.bottom, cluster_side)};
  };
  Rect all;
  for (Triangle const& triangle : triangles) all = all.united(clusters_of(triangle.bounds));
  Field<std::uint8_t> used(all.size(), 0);
  for (Triangle const& triangle : triangles) {
    Rect const part = clusters_of(triangle.bounds).moved(-all.left, -all.top);
    for (int y = part.top; y < part.bottom; ++y)
      std::fill(used.row(y) + part.left, used.row(y) + part.right, 1);
  }
  std::vector<Rect> areas = merge_overlapping(find_regions(used, false).bounds);
  for (Rect& area : areas) area = area.moved(all.left, all.top).scaled(cluster_side).clipped(Rect::of(size));
  return areas;
}

Pose draw_within(Mesh const& mesh, Stage const& stage, std::span<Velocity const> velocities) {
  std::vector<Triangle> triangles;
  for (auto const& indices : mesh.triangles) {
    Triangle const triangle = in_cells(mesh, indices, stage, velocities);
    if (!triangle.bounds.empty()) triangles.push_back(triangle);
  }
  Pose pose;
  for (Rect const area : cluster_areas(triangles, stage.size)) {
    auto const inside = [area](Triangle const& triangle) { return !triangle.bounds.clipped(area).empty(); };
    Footprint faces{area, Field<Quanta>(area.size(), no_ground),
                    Field<Velocity>(velocities.empty() ? Size{} : area.size(), {})};
    for (Triangle const& triangle : triangles) {
      if (inside(triangle)) draw_face(triangle, stage.codec, faces);
    }
    pose.push_back(faces);
    for (Triangle const& triangle : triangles) {
      Size const extent = triangle.bounds.size();
      bool const thin = std::abs(triangle.doubled_area()) < 2 * std::max(extent.width, extent.height);
      if (thin && inside(triangle)) draw_edges(triangle, stage, faces, pose.back());
    }
  }
  return pose;
}

}  // namespace

Pose draw_mesh(Mesh const& mesh, Stage const& stage, std::span<Velocity const> velocities) {
  double const width = stage.size.width * stage.cell.x;
  double const height = stage.size.height * stage.cell.y;
  auto const is_beyond = [=](Point const& at) {
    return at[0] < 0 || at[2] < 0 || at[0] > width || at[2] > height;
  };
  if (!stage.wraps || std::ranges::none_of(mesh.vertices, is_beyond))
    return draw_within(mesh, stage, velocities);

  // In the middle of three maps by three. What does not reach the middle one is not there.
  Mesh moved{mesh.vertices, mesh.triangles};
  for (Point& at : moved.vertices) at = {at[0] + width, at[1], at[2] + height};
  Stage wide = stage;
  wide.size = {3 * stage.size.width, 3 * stage.size.height};
  Pose pose = draw_within(moved, wide, velocities);
  for (Footprint& footprint : pose)
    footprint.area = footprint.area.moved(-stage.size.width, -stage.size.height);
  std::erase_if(pose, [&](Footprint const& footprint) {
    Rect const on_map = footprint.area.clipped(Rect::of(stage.size));
    if (on_map.empty()) return true;
    return std::ranges::min(cropped(footprint.underside,
                                    on_map.moved(-footprint.area.left, -footprint.area.top))) == no_ground;
  });
  return pose;
}

}  // namespace slipface
