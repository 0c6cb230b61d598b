#include "contact/mesh_layout.hpp"

#include <map>
#include <numeric>
#include <optional>
#include <tuple>

namespace slipface {
namespace {

/// One side of a triangle. `low` is the lesser number of its two vertices.
struct Side {
  int low, high, triangle;
  bool runs_up;

  bool operator<(Side const& other) const {
    return std::tie(low, high, triangle) < std::tie(other.low, other.high, other.triangle);
  }
};

/// Calls `visit` for each edge, with the sides that lie along it.
template <typename Function>
void for_edges(std::span<Corners const> triangles, Function visit) {
  std::vector<Side> sides;
  sides.reserve(3 * triangles.size());
  for (int triangle = 0; triangle < std::ssize(triangles); ++triangle) {
    for (int corner = 0; corner < 3; ++corner) {
      int const from = triangles[triangle][corner];
      int const to = triangles[triangle][(corner + 1) % 3];
      sides.push_back({std::min(from, to), std::max(from, to), triangle, from < to});
    }
  }
  std::sort(sides.begin(), sides.end());
  for (auto first = sides.begin(); first != sides.end();) {
    auto const end = std::find_if(first, sides.end(), [&](Side const& side) {
      return side.low != first->low || side.high != first->high;
    });
    visit(std::span(first, end));
    first = end;
  }
}

/// Exporters split vertices along seams of the texture and at sharp edges. Only those on a border are joined,
/// so parts that merely touch stay apart.
std::vector<Corners> welded(Mesh const& mesh) {
  std::vector<Corners> triangles = mesh.triangles;
  auto const drop_collapsed = [&] {
    std::erase_if(triangles,
                  [](Corners const& at) { return at[0] == at[1] || at[1] == at[2] || at[2] == at[0]; });
  };
  drop_collapsed();
  std::vector<int> twins(mesh.vertices.size());
  std::iota(twins.begin(), twins.end(), 0);
  std::map<Point, int> on_borders;
  for_edges(triangles, [&](std::span<Side const> sides) {
    if (sides.size() != 1) return;
    for (int const vertex : {sides[0].low, sides[0].high})
      twins[vertex] = on_borders.try_emplace(mesh.vertices[vertex], vertex).first->second;
  });
  for (Corners& corners : triangles) corners = {twins[corners[0]], twins[corners[1]], twins[corners[2]]};
  drop_collapsed();
  return triangles;
}

/// Six times that of the cone from a point to a triangle.
double volume_under(Mesh const& mesh, Corners const& corners, Point const& apex) {
  Point const b = offset_of(mesh.vertices[corners[1]], apex);
  Point const c = offset_of(mesh.vertices[corners[2]], apex);
  return dot(offset_of(mesh.vertices[corners[0]], apex),
             {b[1] * c[2] - b[2] * c[1], b[2] * c[0] - b[0] * c[2], b[0] * c[1] - b[1] * c[0]});
}

/// Winds each face as its neighbours are, and each sheet of them so that its volume is positive.
void orient(Mesh const& mesh, std::vector<Corners>& triangles) {
  struct Neighbour {
    int triangle;
    bool disagrees;
  };
  std::vector<std::vector<Neighbour>> neighbours(triangles.size());
  for_edges(triangles, [&](std::span<Side const> sides) {
    for (std::size_t i = 0; i < 2 && sides.size() == 2; ++i)
      neighbours[sides[i].triangle].push_back({sides[1 - i].triangle, sides[0].runs_up == sides[1].runs_up});
  });
  std::vector<std::optional<bool>> flips(triangles.size());
  for (int seed = 0; seed < std::ssize(triangles); ++seed) {
    if (flips[seed]) continue;
    flips[seed] = false;
    std::vector sheet{seed};
    Box bounds;
    for (std::size_t next = 0; next < sheet.size(); ++next) {
      for (int const vertex : triangles[sheet[next]]) bounds.add(mesh.vertices[vertex]);
      for (auto const [other, disagrees] : neighbours[sheet[next]]) {
        if (flips[other]) continue;
        flips[other] = flips[sheet[next]] != disagrees;
        sheet.push_back(other);
      }
    }
    double volume = 0;
    for (int const triangle : sheet)
      volume += (flips[triangle] == true ? -1 : 1) * volume_under(mesh, triangles[triangle], bounds.middle());
    for (int const triangle : sheet) {
      if (flips[triangle] != (volume < 0)) std::swap(triangles[triangle][1], triangles[triangle][2]);
    }
  }
}

/// Halves the triangles across their longest extent until they fit a bunch.
void add_bunches(Mesh const& mesh, std::span<Corners> all, int part, MeshLayout& layout) {
  auto const place = [&](Corners const& corners, std::ptrdiff_t axis) {
    return mesh.vertices[corners[0]][axis] + mesh.vertices[corners[1]][axis] +
           mesh.vertices[corners[2]][axis];
  };
  for (std::vector pending{all}; !pending.empty();) {
    std::span<Corners> const triangles = pending.back();
    pending.pop_back();
    if (triangles.size() <= MeshLayout::largest_bunch) {
      // Libraries differ in the order that nth_element leaves.
      std::ranges::sort(triangles);
      layout.bunches.push_back(
          {static_cast<int>(layout.triangles.size()), static_cast<int>(triangles.size()), part});
      layout.triangles.insert(layout.triangles.end(), triangles.begin(), triangles.end());
      continue;
    }
    Box bounds;
    for (Corners const& corners : triangles)
      bounds.add({place(corners, 0), place(corners, 1), place(corners, 2)});
    Point const extent = bounds.extent();
    auto const axis = std::ranges::max_element(extent) - extent.begin();
    std::ptrdiff_t const half =
        (std::ssize(triangles) / MeshLayout::largest_bunch + 1) / 2 * MeshLayout::largest_bunch;
    std::ranges::nth_element(triangles, triangles.begin() + half, {}, [&](Corners const& corners) {
      return std::pair(place(corners, axis), corners);
    });
    pending.insert(pending.end(), {triangles.subspan(half), triangles.first(half)});
  }
}

}  // namespace

std::vector<std::vector<int>> connected_parts(std::span<Corners const> triangles, std::size_t vertices) {
  std::vector<int> parents(vertices);
  std::iota(parents.begin(), parents.end(), 0);
  auto const root = [&](int vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (auto const& corners : triangles) {
    for (int const other : {corners[1], corners[2]}) {
      int const joined = root(corners[0]);
      parents[root(other)] = joined;
    }
  }
  std::vector<std::vector<int>> parts(vertices);
  for (int vertex = 0; vertex < std::ssize(parents); ++vertex) parts[root(vertex)].push_back(vertex);
  std::erase_if(parts, [](std::vector<int> const& part) { return part.size() < 3; });
  return parts;
}

MeshLayout::MeshLayout(Mesh const& mesh) {
  std::vector<Corners> faces = welded(mesh);
  orient(mesh, faces);
  std::vector<int> part_of(mesh.vertices.size());
  for (std::vector<int>& vertices : connected_parts(faces, mesh.vertices.size())) {
    for (int const vertex : vertices) part_of[vertex] = static_cast<int>(parts.size());
    parts.push_back({std::move(vertices), true});
  }
  for_edges(faces,
            [&](std::span<Side const> sides) { parts[part_of[sides[0].low]].is_closed &= sides.size() > 1; });
  std::vector<std::vector<Corners>> by_part(parts.size());
  for (Corners const& corners : faces) by_part[part_of[corners[0]]].push_back(corners);
  for (int part = 0; part < std::ssize(parts); ++part) add_bunches(mesh, by_part[part], part, *this);
}

}  // namespace slipface
