// The best rotation is that of Horn, "Closed-form solution of absolute orientation using unit quaternions".
// Only operations that round alike everywhere are used.

#include "contact/geometry/mesh_path.hpp"

#include <cmath>
#include <numeric>
#include "contact/geometry/mesh_layout.hpp"

namespace slipface {
namespace {

using Four = std::array<double, 4>;

/// The cosine of half of 20 degrees. Below that, straight lines shrink a part by under 1.6%.
constexpr double slow_turn = 0.9848;

/// The map's axes are left-handed, and rotations are worked out in right-handed ones. This goes either way.
Point other_handed(Point const& point) { return {point[0], point[2], point[1]}; }

Quaternion normalised(Four const& four) {
  double const length = std::sqrt(std::inner_product(four.begin(), four.end(), four.begin(), 0.0));
  return {four[0] / length, {four[1] / length, four[2] / length, four[3] / length}};
}

/// The eigenvector of a symmetric matrix's greatest eigenvalue, by squaring it again and again. `shift` makes
/// them all positive.
Quaternion leading_vector(std::array<Four, 4> matrix, double shift) {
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

}  // namespace

MeshPath::MeshPath(Mesh const& from, Mesh const& to) : from_(&from), to_(&to) {
  for (std::vector<int>& part : connected_parts(to.triangles, to.vertices.size())) {
    if (auto const turn = Turn::fit(from.vertices, to.vertices, part))
      turns_.emplace_back(*turn, std::move(part));
  }
}

std::optional<Turn> Turn::fit(std::span<Point const> from, std::span<Point const> to,
                              std::span<int const> part, double most_bending) {
  Turn turn;
  for (int const vertex : part) {
    for (int axis = 0; axis < 3; ++axis) {
      turn.start_[axis] += other_handed(from[vertex])[axis] / static_cast<double>(part.size());
      turn.end_[axis] += other_handed(to[vertex])[axis] / static_cast<double>(part.size());
    }
  }
  auto const ends_of = [&](int vertex) {
    return std::pair(offset_of(other_handed(from[vertex]), turn.start_),
                     offset_of(other_handed(to[vertex]), turn.end_));
  };
  std::array<Point, 3> s{};
  double size = 0;
  double unturned_miss = 0;
  for (int const vertex : part) {
    auto const [before, after] = ends_of(vertex);
    for (int i = 0; i < 9; ++i) s[i / 3][i % 3] += before[i / 3] * after[i % 3];
    size += squared_length(before) + squared_length(after);
    unturned_miss += squared_length(offset_of(after, before));
  }
  if (!(unturned_miss > 1e-6 * size)) return std::nullopt;
  turn.rotation_ = leading_vector(
      {{{s[0][0] + s[1][1] + s[2][2], s[1][2] - s[2][1], s[2][0] - s[0][2], s[0][1] - s[1][0]},
        {s[1][2] - s[2][1], s[0][0] - s[1][1] - s[2][2], s[0][1] + s[1][0], s[2][0] + s[0][2]},
        {s[2][0] - s[0][2], s[0][1] + s[1][0], s[1][1] - s[0][0] - s[2][2], s[1][2] + s[2][1]},
        {s[0][1] - s[1][0], s[2][0] + s[0][2], s[1][2] + s[2][1], s[2][2] - s[0][0] - s[1][1]}}},
      size);
  double miss = 0;
  for (int const vertex : part) {
    auto const [before, after] = ends_of(vertex);
    miss += squared_length(offset_of(after, turn.rotation_(before)));
  }
  // A part that mostly bends is left to straight lines.
  return turn.rotation_.w < slow_turn && miss < unturned_miss * most_bending ? std::optional(turn)
                                                                             : std::nullopt;
}

Turn Turn::between(std::array<RigidPose, 2> const& poses, Point const& middle) {
  Turn turn;
  turn.start_ = poses[0](other_handed(middle));
  turn.end_ = poses[1](other_handed(middle));
  turn.first_ = poses[0].turn;
  auto const [w, axle] = (poses[1].turn * poses[0].turn.inverse()).normalised();
  turn.rotation_ = {std::min(std::abs(w), 1.0), scaled(axle, w < 0 ? -1 : 1)};
  return turn;
}

Point Turn::twist() const { return scaled(other_handed(rotation_.axle), -2); }

Point Turn::own_start(Point const& point) const { return offset_of(other_handed(point), start_); }

Point Turn::own_end(Point const& point) const {
  return rotation_.inverse()(offset_of(other_handed(point), end_));
}

Point Turn::placed(Point const& own, double share) const {
  auto const [x, y, z] = rotation_.axle;
  Point turned = normalised({1 - share + share * rotation_.w, share * x, share * y, share * z})(
      first_ ? (*first_)(own) : own);
  for (int axis = 0; axis < 3; ++axis) turned[axis] += start_[axis] + (end_[axis] - start_[axis]) * share;
  return other_handed(turned);
}

double Turn::rate() const { return 4 * std::sqrt((1 - rotation_.w) / (1 + rotation_.w)); }

std::vector<Point> MeshPath::vertices_at(double share) const {
  std::vector<Point> vertices = to_->vertices;
  if (share == 1) return vertices;
  for (std::size_t i = 0; i < vertices.size(); ++i) {
    for (int axis = 0; axis < 3; ++axis)
      vertices[i][axis] += (from_->vertices[i][axis] - vertices[i][axis]) * (1 - share);
  }
  for (auto const& [turn, part] : turns_) {
    // What bending there is blends in the part's own axes.
    for (int const vertex : part)
      vertices[vertex] = turn.placed(
          between(turn.own_start(from_->vertices[vertex]), turn.own_end(to_->vertices[vertex]), share),
          share);
  }
  return vertices;
}

}  // namespace slipface
