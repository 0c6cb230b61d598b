// A solid is thin where faces that look opposite ways are close together. Space is cut into cubes, and each
// cube keeps the bounds of the normals of a part's faces in it.

#include "contact/geometry/thin_faces.hpp"

#include <unordered_map>

#include "base/hash.hpp"

namespace slipface {
namespace {

/// The cosine between the normals of a wedge of 66 degrees. A blunter one always has a cell's middle near its
/// tip.
constexpr double opposed = -0.4;
/// A face that reaches into more cubes is too large to be worth judging.
constexpr double most_cubes = 256;

/// The part, and the place.
using Cube = std::array<int, 4>;
struct CubeHash {
  std::size_t operator()(Cube const& cube) const {
    return scramble(((cube[0] * 0x9e3779b1U + cube[1]) * 0x9e3779b1U + cube[2]) * 0x9e3779b1U + cube[3]);
  }
};

/// Calls `visit` with each cube that a box reaches into, in units of their side. False if there are too many.
template <typename Function>
bool for_cubes(Box const& box, int part, Function visit) {
  Point const extent = box.extent();
  if (!((extent[0] + 1) * (extent[1] + 1) * (extent[2] + 1) <= most_cubes && squared_length(box.low) < 1e16))
    return false;
  auto const whole = [](double place) { return static_cast<int>(place + 1e9) - 1'000'000'000; };
  for (int x = whole(box.low[0]); x <= box.high[0]; ++x) {
    for (int y = whole(box.low[1]); y <= box.high[1]; ++y) {
      for (int z = whole(box.low[2]); z <= box.high[2]; ++z) visit(Cube{part, x, y, z});
    }
  }
  return true;
}

}  // namespace

std::vector<bool> thin_faces(Mesh const& mesh, MeshLayout const& layout, double width) {
  auto const for_faces = [&, per_side = 1 / (2 * width)](auto visit) {
    for (MeshLayout::Bunch const& bunch : layout.bunches) {
      if (!layout.parts[bunch.part].is_closed) continue;
      Point const& origin = mesh.vertices[layout.parts[bunch.part].vertices.front()];
      for (int triangle = bunch.first; triangle < bunch.first + bunch.count; ++triangle) {
        std::array<Point, 3> corners{};
        Box bounds;
        for (int corner = 0; corner < 3; ++corner) {
          int const place = layout.triangles[triangle] >> 8 * corner & 255;
          corners[corner] =
              between({}, offset_of(mesh.vertices[layout.bunch_vertices[bunch.first_vertex + place]], origin),
                      per_side);
          bounds.add(corners[corner]);
        }
        Point const normal = cross(offset_of(corners[1], corners[0]), offset_of(corners[2], corners[0]));
        if (double const length = length_of(normal); length > 0)
          visit(triangle, bunch.part, bounds, between({}, normal, 1 / length));
      }
    }
  };
  // A face marks the cubes within half a side of it, and then need look only into those that it is in.
  std::unordered_map<Cube, Box, CubeHash> normals;
  std::vector<bool> is_thin(layout.triangles.size(), true);
  for_faces([&](int triangle, int part, Box const& bounds, Point const& normal) {
    is_thin[triangle] =
        !for_cubes(bounds.grown(0.5), part, [&](Cube const& cube) { normals[cube].add(normal); });
  });
  for_faces([&](int triangle, int part, Box const& bounds, Point const& normal) {
    if (is_thin[triangle]) return;
    for_cubes(bounds, part, [&](Cube const& cube) {
      Box const& others = normals[cube];
      double least = 0;
      for (int axis = 0; axis < 3; ++axis)
        least += std::min(normal[axis] * others.low[axis], normal[axis] * others.high[axis]);
      if (least < opposed) is_thin[triangle] = true;
    });
  });
  return is_thin;
}

}  // namespace slipface
