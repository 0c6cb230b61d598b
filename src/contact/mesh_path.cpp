// The best rotation is that of Horn, "Closed-form solution of absolute orientation using unit quaternions".
// Only operations that round alike everywhere are used.

#include "contact/mesh_path.hpp"

#include <cmath>
#include <map>
#include <numeric>

namespace slipface {
namespace {

using Four = std::array<double, 4>;

/// The cosine of half of 20 degrees. Below that, straight lines shrink a part by under 1.6%.
constexpr double slow_turn = 0.9848;

/// The map's axes are left-handed, and rotations are worked out in right-handed ones. This goes either way.
Point other_handed(Point const& point) { return {point[0], point[2], point[1]}; }

Point offset_of(Point const& point, Point const& from) {
  return {point[0] - from[0], point[1] - from[1], point[2] - from[2]};
}

double squared_length(Point const& way) { return way[0] * way[0] + way[1] * way[1] + way[2] * way[2]; }

Four normalised(Four four) {
  double const length = std::sqrt(std::inner_product(four.begin(), four.end(), four.begin(), 0.0));
  for (double& part : four) part /= length;
  return four;
}

Point rotated(Point const& point, Four const& by) {
  auto const cross = [&](Point const& other) {
    return Point{by[2] * other[2] - by[3] * other[1], by[3] * other[0] - by[1] * other[2],
                 by[1] * other[1] - by[2] * other[0]};
  };
  Point const once = cross(point);
  Point const twice = cross(once);
  Point result{};
  for (int axis = 0; axis < 3; ++axis) result[axis] = point[axis] + 2 * (by[0] * once[axis] + twice[axis]);
  return result;
}

/// The eigenvector of a symmetric matrix's greatest eigenvalue, by squaring it again and again. `shift` makes
/// them all positive.
Four leading_vector(std::array<Four, 4> matrix, double shift) {
  for (int i = 0; i < 4; ++i) matrix[i][i] += shift;
  for (int round = 0; round < 24; ++round) {
    double const trace = matrix[0][0] + matrix[1][1] + matrix[2][2] + matrix[3][3];
    std::array<Four, 4> square{};
    for (int i = 0; i < 16; ++i) {
      for (int k = 0; k < 4; ++k)
        square[i / 4][i % 4] += matrix[i / 4][k] / trace * (matrix[k][i % 4] / trace);
    }
    matrix = square;
  }
  // Each row is now a multiple of it. The first has the sign of the shorter way round, and is 0 for half a
  // turn.
  int row = 0;
  while (row < 3 && matrix[row][row] < 1e-9) ++row;
  return normalised(matrix[row]);
}

std::vector<std::vector<int>> connected_parts(Mesh const& mesh) {
  std::vector<int> parents(mesh.vertices.size());
  std::iota(parents.begin(), parents.end(), 0);
  auto const root = [&](int vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (auto const& corners : mesh.triangles) {
    for (int const other : {corners[1], corners[2]}) {
      int const joined = root(corners[0]);
      parents[root(other)] = joined;
    }
  }
  std::map<int, std::vector<int>> by_root;
  for (std::size_t vertex = 0; vertex < parents.size(); ++vertex)
    by_root[root(static_cast<int>(vertex))].push_back(static_cast<int>(vertex));
  std::vector<std::vector<int>> parts;
  for (auto& [first, part] : by_root) {
    if (part.size() >= 3) parts.push_back(std::move(part));
  }
  return parts;
}

}  // namespace

MeshPath::MeshPath(Mesh const& from, Mesh const& to) : from_(&from), to_(&to) {
  for (std::vector<int>& part : connected_parts(to)) {
    if (auto turn = fast_turn_of(std::move(part))) turns_.push_back(std::move(*turn));
  }
}

std::optional<MeshPath::Turn> MeshPath::fast_turn_of(std::vector<int> part) const {
  Turn turn{std::move(part)};
  for (int const vertex : turn.vertices) {
    for (int axis = 0; axis < 3; ++axis) {
      turn.start[axis] +=
          other_handed(from_->vertices[vertex])[axis] / static_cast<double>(turn.vertices.size());
      turn.end[axis] += other_handed(to_->vertices[vertex])[axis] / static_cast<double>(turn.vertices.size());
    }
  }
  auto const ends_of = [&](int vertex) {
    return std::pair(offset_of(other_handed(from_->vertices[vertex]), turn.start),
                     offset_of(other_handed(to_->vertices[vertex]), turn.end));
  };
  std::array<Point, 3> s{};
  double size = 0;
  double unturned_miss = 0;
  for (int const vertex : turn.vertices) {
    auto const [before, after] = ends_of(vertex);
    for (int i = 0; i < 9; ++i) s[i / 3][i % 3] += before[i / 3] * after[i % 3];
    size += squared_length(before) + squared_length(after);
    unturned_miss += squared_length(offset_of(after, before));
  }
  if (!(unturned_miss > 1e-6 * size)) return std::nullopt;
  turn.rotation = leading_vector(
      {{{s[0][0] + s[1][1] + s[2][2], s[1][2] - s[2][1], s[2][0] - s[0][2], s[0][1] - s[1][0]},
        {s[1][2] - s[2][1], s[0][0] - s[1][1] - s[2][2], s[0][1] + s[1][0], s[2][0] + s[0][2]},
        {s[2][0] - s[0][2], s[0][1] + s[1][0], s[1][1] - s[0][0] - s[2][2], s[1][2] + s[2][1]},
        {s[0][1] - s[1][0], s[2][0] + s[0][2], s[1][2] + s[2][1], s[2][2] - s[0][0] - s[1][1]}}},
      size);
  double miss = 0;
  for (int const vertex : turn.vertices) {
    auto const [before, after] = ends_of(vertex);
    miss += squared_length(offset_of(after, rotated(before, turn.rotation)));
  }
  // A part that mostly bends is left to straight lines.
  return turn.rotation[0] < slow_turn && miss < unturned_miss / 4 ? std::optional(std::move(turn))
                                                                  : std::nullopt;
}

std::vector<Point> MeshPath::vertices_at(double share) const {
  std::vector<Point> vertices = to_->vertices;
  if (share == 1) return vertices;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis)
      vertices[i][axis] += (from_->vertices[i][axis] - vertices[i][axis]) * (1 - share);
  }
  for (Turn const& turn : turns_) {
    auto const [w, x, y, z] = turn.rotation;
    Four const so_far = normalised({1 - share + share * w, share * x, share * y, share * z});
    for (int const vertex : turn.vertices) {
      // What bending there is blends in the part's own frame.
      Point own = offset_of(other_handed(from_->vertices[vertex]), turn.start);
      Point const last = rotated(offset_of(other_handed(to_->vertices[vertex]), turn.end), {w, -x, -y, -z});
      for (int axis = 0; axis < 3; ++axis) own[axis] += (last[axis] - own[axis]) * share;
      Point turned = rotated(own, so_far);
      for (int axis = 0; axis < 3; ++axis)
        turned[axis] += turn.start[axis] + (turn.end[axis] - turn.start[axis]) * share;
      vertices[vertex] = other_handed(turned);
    }
  }
  return vertices;
}

}  // namespace slipface
