// Ear clipping, in the plane of two axes where the polygon is largest.

#include "grid/polygon.hpp"

#include <algorithm>
#include <cmath>

namespace slipface {
namespace {

class Outline {
 public:
  Outline(Mesh const& mesh, std::span<int const> corners) : vertices_(&mesh.vertices) {
    double largest = 0;
    int best = 0;
    for (axis_ = 0; axis_ < 3; ++axis_) {
      double area = 0;
      for (std::size_t i = 2; i < corners.size(); ++i) area += turn(corners[0], corners[i - 1], corners[i]);
      if (std::abs(area) <= std::abs(largest)) continue;
      largest = area;
      best = axis_;
    }
    axis_ = best;
    sign_ = largest < 0 ? -1 : 1;
  }

  /// Above 0 where the way from a by b to c bends as the polygon does.
  [[nodiscard]] double turn(int a, int b, int c) const {
    auto const from_a = [&](int to, int axis) {
      return (*vertices_)[to][axis % 3] - (*vertices_)[a][axis % 3];
    };
    return sign_ * (from_a(b, axis_) * from_a(c, axis_ + 1) - from_a(c, axis_) * from_a(b, axis_ + 1));
  }

  [[nodiscard]] bool is_ear(std::array<int, 3> const& ear, std::vector<int> const& corners) const {
    auto const at = [this](int corner) { return (*vertices_)[corner]; };
    return turn(ear[0], ear[1], ear[2]) >= 0 && std::ranges::none_of(corners, [&](int other) {
             return at(other) != at(ear[0]) && at(other) != at(ear[1]) && at(other) != at(ear[2]) &&
                    turn(ear[0], ear[1], other) > 0 && turn(ear[1], ear[2], other) > 0 &&
                    turn(ear[2], ear[0], other) >= 0;
           });
  }

 private:
  std::vector<Point> const* vertices_;
  int axis_ = 0;
  double sign_ = 1;
};

/// By its shorter diagonal, unless that runs outside it.
void add_quad(Mesh& mesh, Outline const& outline, std::array<int, 4> const& quad) {
  auto const [a, b, c, d] = quad;
  auto const squared = [&](int from, int to) {
    float sum = 0;
    for (int axis = 0; axis < 3; ++axis) {
      auto const step =
          static_cast<float>(std::clamp(mesh.vertices[to][axis] - mesh.vertices[from][axis], -1e18, 1e18));
      sum += step * step;
    }
    return sum;
  };
  bool const first_fits = outline.turn(a, b, c) >= 0 && outline.turn(a, c, d) >= 0;
  bool const second_fits = outline.turn(a, b, d) >= 0 && outline.turn(b, c, d) >= 0;
  bool const takes_first = first_fits != second_fits ? first_fits : squared(a, c) < squared(b, d);
  mesh.triangles.push_back({a, b, takes_first ? c : d});
  mesh.triangles.push_back({takes_first ? a : b, c, d});
}

}  // namespace

void add_polygon(Mesh& mesh, std::span<int const> corners) {
  mesh.polygons.insert(mesh.polygons.end(), corners.begin(), corners.end());
  mesh.polygons.push_back(-1);
  if (corners.size() == 3) return mesh.triangles.push_back({corners[0], corners[1], corners[2]});
  Outline const outline(mesh, corners);
  if (corners.size() == 4) return add_quad(mesh, outline, {corners[0], corners[1], corners[2], corners[3]});
  std::vector<int> left(corners.begin(), corners.end());
  // One that crosses itself runs out of ears, and the rest of it is cut as a fan.
  for (std::size_t first = 0, misses = 0; left.size() >= 3; first %= left.size()) {
    std::size_t const tip = (first + 1) % left.size();
    std::array const ear{left[first], left[tip], left[(tip + 1) % left.size()]};
    bool const has_ears = misses < left.size();
    if (has_ears && left.size() > 3 && !outline.is_ear(ear, left)) {
      ++first;
      ++misses;
      continue;
    }
    mesh.triangles.push_back(ear);
    left.erase(left.begin() + static_cast<std::ptrdiff_t>(tip));
    first -= tip < first ? 1 : 0;
    misses = has_ears ? 0 : misses;
  }
}

}  // namespace slipface
